import type { SourceKind } from '../../roster/records.js';
import { formatNumber } from '../../support/text.js';
import type { ReadContext } from '../connector.js';
import type { Client } from '../http/client.js';
import { BadReply, otherOrigin, Refusal } from '../http/failures.js';
import { countHeader } from '../http/reply.js';
import type { Batch } from '../paging/batch.js';
import { readWhole, type Step } from '../paging/collection.js';
import { nextLink } from '../paging/link.js';
import { OverlappingPages } from '../paging/offsets.js';
import type { FetchPage, PageRequest } from '../paging/read-ahead.js';
import { refuseRowsWithoutIds } from '../rows-without-ids.js';
import { idOf, isObject, listOf, objectOf } from '../values.js';
import { readRows, type Row } from './contents.js';
import type { Profile } from './profile.js';

export interface RosterBatch extends Batch {
  rows: Row[];
  /** The value of the profile's `revisionHeader`. */
  revision?: string;
  notice?: string;
}

/** One OneRoster server, as one pull sees it. */
export interface Api extends Pick<ReadContext, 'today' | 'hadBrokenLink'> {
  client: Client;
  profile: Profile;
}

/** However often the server answers 502, pages are not halved below this share of `pageSize`. */
const SMALLEST_SHARE = 1 / 64;

/** Other keys under which some servers send a list. */
const ALIASES: Record<string, string> = { schools: 'orgs', terms: 'academicSessions' };

export function pathOf(kind: SourceKind): string {
  return kind === 'sessions' ? 'academicSessions' : kind;
}

function reportsFailure(status: unknown): boolean {
  return /^(failure|unsupported)$/i.test(idOf(objectOf(status).imsx_codeMajor));
}

/** `{}` is an empty page by the standard; any other reply without the list is an error in disguise. */
function rowsOf(json: unknown, key: string, what: string): unknown[] {
  if (json === undefined) return [];
  if (isObject(json)) {
    if ([json, ...listOf(json.statusInfoSet)].some(reportsFailure)) throw new BadReply(what, 'reports a failure');
    const keys = Object.keys(json).filter((name) => name !== 'statusInfoSet');
    const found =
      keys.find((name) => name.toLowerCase() === key.toLowerCase()) ?? keys.find((name) => ALIASES[name] === key);
    const rows = found === undefined ? undefined : json[found];
    if (Array.isArray(rows)) return rows;
    if (rows == null && keys.length === (found === undefined ? 0 : 1)) return [];
  }
  throw new BadReply(what, `has no "${key}" list, so it is not OneRoster`);
}

/** Where one list mixes districts or years, the same sourcedId may come once in each. */
function rowId({ partition }: Profile, kind: SourceKind, given: unknown): string {
  const row = objectOf(given);
  const id = idOf(row.sourcedId);
  return id && partition ? `${id} in ${partition.of(row, kind)}` : id;
}

/** Fetches the pages of one list, for one reading. It remembers if the server refuses to sort, or needs smaller pages. */
export function pageFetcher({ client, profile, today }: Api, kind: SourceKind): FetchPage<RosterBatch> {
  const path = pathOf(kind);
  const base = kind === 'resources' ? profile.base.replace(/\/rostering(\/v1p2)$/, '/resources$1') : profile.base;
  let sorted = profile.sorts !== false;
  let bearableSize = Infinity;

  function fetchPage(request: PageRequest): Promise<RosterBatch> {
    const { offset, link, wanted, retries } = request;
    const what = offset > 0 ? `${path} after row ${formatNumber(offset)}` : path;
    if (link && link.origin !== new URL(base).origin) return Promise.reject(otherOrigin(what, link));
    const notShared = kind === 'resources' && offset === 0 ? [403, 404] : [];
    let { limit } = request;
    return client.get({
      what,
      wanted,
      retries,
      emptyOn: notShared,
      url() {
        limit = Math.min(limit, bearableSize);
        const order = sorted ? '&sort=sourcedId&orderBy=asc' : '';
        return link ?? new URL(`${base}/${path}?limit=${limit}&offset=${offset}${order}`);
      },
      onBusy(status) {
        if (status !== 502 || !profile.halvesPagesAfter502) return;
        const smallest = client.transport.settings.pageSize * SMALLEST_SHARE;
        bearableSize = Math.min(bearableSize, Math.ceil(Math.max(limit / 2, smallest)));
      },
      read(json, reply) {
        const rows = rowsOf(json, path, what);
        const ids = rows.map((row) => rowId(profile, kind, row));
        refuseRowsWithoutIds(what, ids);
        return {
          rows: readRows(profile, today, kind, rows),
          ids,
          limit,
          total: countHeader(reply, 'x-total-count'),
          next: nextLink(String(reply.headers.link ?? ''), reply.url),
          revision: profile.revisionHeader && reply.headers[profile.revisionHeader]?.toString(),
          notice: notShared.includes(reply.status) ? `The SIS shares no resources (status ${reply.status}).` : '',
        };
      },
    });
  }

  return (request) =>
    fetchPage(request).catch((error: unknown) => {
      const refusesSort =
        sorted && request.offset === 0 && error instanceof Refusal && [400, 422].includes(error.status);
      if (!refusesSort) throw error;
      sorted = false;
      return fetchPage(request);
    });
}

/** How many pages of a list are asked for before their turn. */
export function windowOf({ client }: Api): number {
  return client.transport.settings.concurrency * 2;
}

/** Starts to read one list. */
export function readList(api: Api, kind: SourceKind): AsyncIterable<Step<RosterBatch>> {
  const open = (size: number): AsyncIterable<RosterBatch> =>
    new OverlappingPages(pageFetcher(api, kind), { size, window: windowOf(api) });
  return readWhole(api.client.transport, { kind, what: pathOf(kind), open });
}
