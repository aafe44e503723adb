import type { Day } from '../../calendar/dates.js';
import type { SourceKind, SourceRecords } from '../../roster/records.js';
import { formatNumber } from '../../support/text.js';
import type { SourceEvent } from '../connector.js';
import type { Client } from '../http/client.js';
import { BadReply, otherOrigin, Refusal } from '../http/failures.js';
import { countHeader } from '../http/reply.js';
import { nextLink } from '../paging/link.js';
import { batchAt, type LinkedBatch, type Position } from '../paging/offsets.js';
import { idOf, isObject, listOf, objectOf, Unreadable, unreadable } from '../values.js';
import type { Profile } from './profile.js';
import { isDeleted, READERS } from './records.js';

export interface RosterBatch<K extends SourceKind = SourceKind> extends LinkedBatch {
  records: SourceRecords[K][];
  deletedIds: string[];
  /** Unreadable rows and notices. */
  events: SourceEvent[];
  revision?: string;
}

export interface Api {
  client: Client;
  profile: Profile;
  today: Day;
}

/** The page size of a ClassLink that keeps answering 502 stops falling at this share of the first. */
const SMALLEST_SHARE = 1 / 64;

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

const ALIASES: Record<string, string> = { schools: 'orgs', terms: 'academicSessions' };

function readRows<K extends SourceKind>(
  { profile, today }: Api,
  kind: K,
  rows: unknown[],
  limit: number,
): RosterBatch<K> {
  const batch: RosterBatch<K> = { ids: [], limit, records: [], deletedIds: [], events: [] };
  const [read, amend, { partition }] = [READERS[kind], profile.amend?.[kind], profile];
  for (const given of rows) {
    const row = objectOf(given);
    const id = idOf(row.sourcedId);
    const part = partition?.of(row, kind);
    batch.ids.push(part === undefined ? id : `${id} in ${part}`);
    if (part !== partition?.ours) continue;
    if (isDeleted(row)) {
      batch.deletedIds.push(id);
      continue;
    }
    let record: SourceRecords[K] | undefined;
    try {
      if (!id) throw new Unreadable('it has no usable sourcedId');
      record = read(id, row, today);
      amend?.(record, row);
      batch.records.push(record);
    } catch (error) {
      batch.events.push(unreadable(kind, record?.id ?? id, error));
    }
  }
  return batch;
}

/** The fetcher of one collection's pages, for one reading. */
export function pageFetcher<K extends SourceKind>(
  api: Api,
  kind: K,
  pageSize: number,
): (position: Position) => Promise<RosterBatch<K>> {
  const { client, profile } = api;
  const path = pathOf(kind);
  const base = kind === 'resources' ? profile.base.replace(/\/rostering(\/v1p2)$/, '/resources$1') : profile.base;
  let sorted = profile.sorts !== false;
  let size = pageSize;

  function fetchPage(position: Position): Promise<RosterBatch<K>> {
    const { offset, link, wanted, retries } = position;
    const what = offset > 0 ? `${path} after row ${formatNumber(offset)}` : path;
    if (link && link.origin !== new URL(base).origin) return Promise.reject(otherOrigin(what, link));
    const unshared = kind === 'resources' && offset === 0 ? [403, 404] : [];
    let limit = size;
    return client.get({
      what,
      wanted,
      retries,
      emptyOn: unshared,
      url() {
        limit = size;
        return (
          link ??
          new URL(`${base}/${path}?limit=${limit}&offset=${offset}${sorted ? '&sort=sourcedId&orderBy=asc' : ''}`)
        );
      },
      onBusy(status) {
        if (status !== 502 || !profile.halvesPagesAfter502) return;
        size = Math.min(size, Math.ceil(Math.max(limit / 2, pageSize * SMALLEST_SHARE)));
      },
      read(json, reply) {
        const batch = batchAt(position, rowsOf(json, path, what), limit, (...page) => readRows(api, kind, ...page));
        batch.total = countHeader(reply, 'x-total-count');
        batch.next = nextLink(String(reply.headers.link ?? ''), reply.url);
        batch.revision = profile.revisionHeader && reply.headers[profile.revisionHeader]?.toString();
        if (unshared.includes(reply.status)) {
          batch.events.push({ type: 'notice', kind, message: `The SIS shares no resources (status ${reply.status}).` });
        }
        return batch;
      },
    });
  }

  return (position) =>
    fetchPage(position).catch((error: unknown) => {
      const refusesSort =
        sorted && position.offset === 0 && error instanceof Refusal && [400, 422].includes(error.status);
      if (!refusesSort) throw error;
      sorted = false;
      return fetchPage(position);
    });
}
