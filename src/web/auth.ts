import { getConnInfo } from '@hono/node-server/conninfo';
import { Hono, type Context } from 'hono';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import { randomBytes } from 'node:crypto';
import { loginPage } from './pages/login.js';
import { formField, refuse, show, type Reply } from './respond.js';
import type { Site, SiteEnv } from './site.js';
import { isSameSecret, TokenGate } from './token-gate.js';

const SESSION_SECONDS = 12 * 3600;
const CHALLENGE = 'Bearer realm="connector"';
const REFUSALS = {
  wrong: { status: 401, message: 'That is not the token.' },
  'too-many': { status: 429, message: 'There have been too many wrong tries. Wait ten seconds, then try again.' },
} as const;

function randomKey(): string {
  return randomBytes(32).toString('base64url');
}

/** Browsers share a host's cookies among its ports, and two daemons must not log each other out. */
function cookieName(c: Context): string {
  return `connector-session${new URL(c.req.url).port}`;
}

function isRead(c: Context): boolean {
  return c.req.method === 'GET' || c.req.method === 'HEAD';
}

/** Where to go after logging in: only ever a path of this site. */
function ownPath(next: string): string {
  return /^\/districts\/[!-~]*$/.test(next) ? next : '/';
}

function refuseForm(c: Context<SiteEnv>): Reply {
  const message = 'That form is out of date, or came from another site. Nothing was done.';
  return refuse(c, 403, { message, fix: 'Open the page again, and repeat what you did.' });
}

function askForToken(c: Context<SiteEnv>): Reply {
  c.header('WWW-Authenticate', CHALLENGE);
  if (c.req.path === '/metrics' || !c.req.header('Accept')?.includes('text/html'))
    return c.text('Send the header "Authorization: Bearer TOKEN", with the value of status.token.\n', 401);
  const { pathname, search } = new URL(c.req.url);
  return show(c, loginPage(isRead(c) ? pathname + search : '/'), 401);
}

/** Logging in and out, and the guard before every route that is added after it. Sessions end with the process. */
export function authRoutes(site: Site, token: string): Hono<SiteEnv> {
  const gate = new TokenGate(token);
  const sessions = new Map<string, { csrf: string; ends: number }>();

  async function refusalOf(c: Context, given: string): Promise<(typeof REFUSALS)[keyof typeof REFUSALS] | undefined> {
    const address = getConnInfo(c).remote.address ?? '';
    const verdict = await gate.check(given, address);
    if (verdict === 'right') return undefined;
    if (verdict === 'wrong') site.log(`The status page refused a wrong token from ${address}.`);
    else c.header('Retry-After', '10');
    c.header('WWW-Authenticate', CHALLENGE);
    return REFUSALS[verdict];
  }

  return new Hono<SiteEnv>()
    .use(async (c, next) => {
      const from = c.req.header('Sec-Fetch-Site') ?? 'none';
      return isRead(c) || from === 'same-origin' || from === 'none' ? next() : refuseForm(c);
    })
    .get('/login', (c) => show(c, loginPage('/')))
    .post('/login', async (c) => {
      const next = ownPath(await formField(c, 'next'));
      const refusal = await refusalOf(c, await formField(c, 'token'));
      if (refusal) return show(c, loginPage(next, refusal.message), refusal.status);
      for (const [id, { ends }] of sessions) if (ends <= Date.now()) sessions.delete(id);
      const id = randomKey();
      sessions.set(id, { csrf: randomKey(), ends: Date.now() + SESSION_SECONDS * 1000 });
      const secure = /^https/i.test(c.req.header('X-Forwarded-Proto') ?? c.req.header('Origin') ?? '');
      // Lax, so that a link in an alert opens its page. Nothing changes on a GET.
      setCookie(c, cookieName(c), id, { httpOnly: true, sameSite: 'Lax', secure, maxAge: SESSION_SECONDS });
      return c.redirect(next, 303);
    })
    .use(async (c, next) => {
      const session = sessions.get(getCookie(c, cookieName(c)) ?? '');
      if (session && session.ends > Date.now()) {
        c.set('csrf', session.csrf);
        return isRead(c) || isSameSecret(await formField(c, 'csrf'), session.csrf) ? next() : refuseForm(c);
      }
      const bearer = /^Bearer +(.+)$/i.exec(c.req.header('Authorization') ?? '')?.[1];
      if (bearer === undefined) return askForToken(c);
      const refusal = await refusalOf(c, bearer);
      return refusal ? c.text(`${refusal.message}\n`, refusal.status) : next();
    })
    .post('/logout', (c) => {
      sessions.delete(deleteCookie(c, cookieName(c)) ?? '');
      return c.redirect('/login', 303);
    });
}
