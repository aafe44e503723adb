import { html } from 'hono/html';
import type { Page } from './layout.js';

export function loginPage(next: string, refusal?: string): Page {
  const body = html`<h1>Log in</h1>
    ${refusal && html`<p class="notice bad" role="alert">${refusal}</p>`}
    <form class="card" method="post" action="/login">
      <input type="hidden" name="next" value="${next}" />
      <label>Token <input type="password" name="token" autocomplete="current-password" required autofocus /></label>
      <p class="muted">Whoever set up connector has it. It is <code>status.token</code> in the configuration.</p>
      <div class="actions"><button class="button primary">Log in</button></div>
    </form>`;
  return { title: 'Log in', body, narrow: true };
}
