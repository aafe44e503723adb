import type { ServerResponse } from 'node:http';
import { onTestFinished } from 'vitest';
import type { Roster } from '../../../src/sandbox/district.js';
import { PATHS, wireRecord, type Version } from '../../../src/sandbox/sis-records.js';
import { sendJson, serveLoopback, type SisRequest } from '../../../src/sandbox/sis-server.js';

/** Stand-ins for vendors' servers, written from what is published about each. Their error bodies are invented. */

export const KEY = 'fake-key';
export const SECRET = 'fake+secret/9=';

/** What every fake has. Tests change `intercept`, `maxPage` and `tokens` at will. */
export class Fake {
  origin = '';
  readonly requests: SisRequest[] = [];
  readonly tokens = new Set<string>();
  readonly issued: string[] = [];
  maxPage = Infinity;
  /** Returning true takes over the reply. */
  intercept: (request: SisRequest, response: ServerResponse) => unknown = () => false;

  /** Serves until the test ends. */
  async serve(handle: (request: SisRequest, response: ServerResponse) => void) {
    const server = await serveLoopback(async (request, response) => {
      this.requests.push(request);
      if ((await this.intercept(request, response)) !== true) handle(request, response);
    });
    onTestFinished(server.close);
    this.origin = server.origin;
  }

  issueJwt() {
    const claims = { exp: Math.floor(Date.now() / 1000) + 3600, jti: this.issued.length };
    const token = `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.c2ln`;
    this.issued.push(token);
    this.tokens.add(token);
    return token;
  }

  grant(response: ServerResponse, headers = {}) {
    sendJson(response, 200, { access_token: this.issueJwt(), token_type: 'bearer', expires_in: 3600 }, headers);
  }

  admits({ headers }: SisRequest) {
    return this.tokens.has(headers.authorization?.replace('Bearer ', ''));
  }

  /** The rows that OneRoster's `limit` and `offset` ask for. */
  slice<T>(rows: T[], { searchParams }: URL) {
    const offset = Number(searchParams.get('offset') ?? 0);
    return rows.slice(offset, offset + Math.min(Number(searchParams.get('limit') ?? 100), this.maxPage));
  }

  /** Answers with a page of the OneRoster list that the path names below `base`. */
  page(lists: object, base: string, { url }: SisRequest, response: ServerResponse, headers?: (all, page) => object) {
    const key = url.pathname.startsWith(`${base}/`) && url.pathname.slice(base.length + 1);
    if (!lists[key]) return sendJson(response, 404, {});
    const page = this.slice(lists[key], url);
    sendJson(response, 200, { [key]: page }, headers?.(lists[key], page) ?? { 'x-total-count': lists[key].length });
  }
}

/** A roster as OneRoster's lists, by path. */
export function oneRosterLists(roster: Roster, version: Version) {
  const lists = Object.entries(PATHS).map(([kind, path]) => [
    path,
    roster[kind].map((one) => wireRecord(kind, one, version)),
  ]);
  return JSON.parse(JSON.stringify(Object.fromEntries(lists)));
}

export function formCredentials({ body }: SisRequest, key = 'client_id', secret = 'client_secret') {
  const form = new URLSearchParams(body);
  return `${form.get(key)}:${form.get(secret)}`;
}

export function grantType({ body, url }: SisRequest) {
  return new URLSearchParams(body).get('grant_type') ?? url.searchParams.get('grant_type');
}
