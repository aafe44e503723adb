import type { SourceKind } from '../../src/roster/records.js';
import { Client } from '../../src/source/http/client.js';
import { answered, BadReply } from '../../src/source/http/failures.js';
import { countHeader, type Reply } from '../../src/source/http/reply.js';
import type { Transport } from '../../src/source/http/transport.js';
import { readWhole, type Step } from '../../src/source/paging/collection.js';
import { Incomplete, type Batch } from '../../src/source/paging/tally.js';
import { idOf, isObject, listOf, objectOf, type Fields } from '../../src/source/values.js';
import { ConnectorError } from '../../src/support/errors.js';
import type { Provider } from './login.js';

interface XBatch extends Batch {
  rows: unknown[];
  lastPage?: number;
}

/** RIC One's ids are UUIDs, whose letter case varies between replies. */
export function refId(value: unknown): string {
  return idOf(value).toUpperCase();
}

export function ownId(row: Fields): string {
  return refId(row['@refId']);
}

/** A list wrapped twice, plural then singular, where either may be absent or a lone value. */
export function wrapped(outer: unknown, inner: string): unknown[] {
  return Array.isArray(outer) ? outer : listOf(objectOf(outer)[inner]);
}

function rowsOf(json: unknown, plural: string, what: string): unknown[] {
  const singular = plural.slice(0, -1);
  if (json === undefined) return [];
  if (isObject(json) && plural in json) return wrapped(json[plural], singular);
  if (isObject(json) && singular in json) return listOf(json[singular]);
  throw new BadReply(what, `has no "${plural}" list, so it is not xPress`);
}

/** X-Total-Count counts only the page here. NavigationCount may too, unless it is more than a page can hold. */
function totalOf(reply: Reply, limit: number): number | undefined {
  const paged = countHeader(reply, 'navigationcount') ?? 0;
  return countHeader(reply, 'x-record-count') ?? (paged > limit ? paged : undefined);
}

function explain({ status, body, url }: Reply, what: string): ConnectorError | undefined {
  if (status === 200 && body.length === 0) {
    const fix = "The district's field filters may hide everything from this application: ask your RIC to check them.";
    return new BadReply(what, 'is empty', fix);
  }
  if (status !== 403 || !url.searchParams.has('getUsers')) return undefined;
  const fix = 'Ask your RIC to set up account provisioning, or choose another source.username.';
  return new ConnectorError('source-forbidden', answered(status, what, url), fix);
}

/** xPress Roster at one provider, for one school year. */
export class XPressApi {
  readonly #client: Client;

  constructor(
    private readonly provider: Provider,
    transport: Transport,
  ) {
    // Without SchoolYear, the server picks a year anew for each request.
    const headers = { SchoolYear: String(provider.year), 'Content-Type': 'application/json' };
    this.#client = new Client(transport, provider.auth, { headers, explain });
  }

  /** The year that a row claims, or ours if it claims none. */
  #yearOf(row: Fields): string {
    return idOf(objectOf(row.metadata).schoolYear) || idOf(row.schoolYear) || String(this.provider.year);
  }

  page(path: string, page: number, limit: number): Promise<XBatch> {
    const what = /(x\w+)(\?.*)?$/.exec(path)?.[1] ?? path;
    const year = String(this.provider.year);
    return this.#client.get({
      what,
      url: new URL(`${this.provider.base}/${path}`),
      headers: { navigationPage: String(page), navigationPageSize: String(limit) },
      read: (json, reply) => {
        const all = rowsOf(json, what, what).map(objectOf);
        const served = String(reply.headers.schoolyear ?? year);
        if (served !== year && all.length > 0) {
          const message = `RIC One was asked for ${what} of the school year ${year} and answered with ${served}.`;
          throw new ConnectorError(
            'source-school-year',
            message,
            'Set scope.schoolYear to a year that your RIC holds.',
          );
        }
        return {
          ids: all.map((row) => `${ownId(row)} in ${this.#yearOf(row)}`),
          rows: all.filter((row) => this.#yearOf(row) === year),
          limit,
          total: totalOf(reply, limit),
          lastPage: countHeader(reply, 'navigationlastpage'),
        };
      },
    });
  }

  /** Reads on to an empty page, which also tests the last page's number. */
  async *#pages(path: string, limit: number): AsyncIterable<XBatch> {
    const coming: Promise<XBatch>[] = [];
    let lastPage: number | undefined;
    for (let page = 1; ; page++) {
      const furthest = Math.min(page + this.#client.transport.settings.concurrency, (lastPage ?? 0) + 1);
      while (coming.length === 0 || page + coming.length <= furthest) {
        const reply = this.page(path, page + coming.length, limit);
        // A failure counts when its page's turn comes.
        reply.catch(() => {});
        coming.push(reply);
      }
      const batch = await (coming.shift() as Promise<XBatch>);
      const isEmpty = batch.ids.length === 0;
      lastPage ??= batch.lastPage;
      if (isEmpty && page <= (lastPage ?? 0)) throw new Incomplete(`page ${page} of ${lastPage} is empty`);
      if (!isEmpty && (batch.lastPage ?? lastPage) !== lastPage) {
        throw new Incomplete(`its last page moved from ${lastPage} to ${batch.lastPage}`);
      }
      yield batch;
      if (isEmpty) return;
    }
  }

  list(kind: SourceKind, path: string): AsyncIterable<Step<XBatch>> {
    const what = path.replace(/^xLeas\/[^/]+\//, '');
    return readWhole(this.#client.transport, { kind, what, open: (limit) => this.#pages(path, limit) });
  }

  /** A member of staff whom the district's list leaves out; none if RIC One does not know the id. */
  staffMember(id: string): Promise<unknown[]> {
    const url = new URL(`${this.provider.base}/xStaffs/${encodeURIComponent(id)}`);
    // For a path that the application may not read, RIC One answers 401.
    return this.#client.get({
      what: 'xStaffs',
      url,
      emptyOn: [401, 403, 404],
      read: (json) => rowsOf(json, 'xStaffs', 'xStaffs'),
    });
  }
}
