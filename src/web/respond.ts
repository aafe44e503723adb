import type { Context } from 'hono';
import { html } from 'hono/html';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { Problem } from '../support/errors.js';
import { sitePage, type Page } from './pages/layout.js';
import { problemNotice } from './pages/parts.js';
import type { SiteEnv } from './site.js';

export type Reply = Response | Promise<Response>;

const REFRESH_SECONDS = 3;

export function show(c: Context<SiteEnv>, page: Page, status: ContentfulStatusCode = 200): Reply {
  if (page.refreshes) c.header('Refresh', String(REFRESH_SECONDS));
  return c.html(sitePage(page, c.get('csrf')), status);
}

export function refuse(
  c: Context<SiteEnv>,
  status: ContentfulStatusCode,
  problem: Pick<Problem, 'message' | 'fix'>,
  back = { href: '/', label: 'Back to the start' },
): Reply {
  const title = status === 404 ? 'Not found' : 'That did not work';
  const body = html`<h1>${title}</h1>
    ${problemNotice(problem)}
    <p><a class="button" href="${back.href}">${back.label}</a></p>`;
  return show(c, { title, body, narrow: true }, status);
}

/** Empty if the field is missing, or the body is not a form. */
export async function formField(c: Context, name: string): Promise<string> {
  const value = await c.req.parseBody().then(
    (form) => form[name],
    () => '',
  );
  return typeof value === 'string' ? value : '';
}
