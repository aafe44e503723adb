import { setImmediate as nextTurn } from 'node:timers/promises';
import { ConnectorError } from '../../support/errors.js';
import { Incomplete, type Batch } from './tally.js';

export interface LinkedBatch extends Batch {
  /** The reply's `next` link. */
  next?: URL;
  /** The id of the first row, if that was asked for again and so is left out of the batch. */
  seam?: string;
}

export interface Position {
  offset: number;
  /** The row at `offset` ended the last page. */
  overlaps?: boolean;
  /** Where the server pages by links of its own: the address to ask instead. */
  link?: URL;
  retries?: number;
  wanted(): boolean;
}

interface Ticket<B> {
  offset: number;
  overlaps: boolean;
  reply: Promise<B | undefined>;
  batch?: B;
}

/** What the pages so far say about the next one. */
interface Outlook {
  offset: number;
  overlaps: boolean;
  /** The rows in the last page. */
  stride: number;
  /** How many pages in a row were of the expected size. */
  streak: number;
  total?: number;
}

const MAX_EMPTY_LINKED_PAGES = 3;

/** The batch for a reply's rows. Every fetcher makes its batches through this. */
export function batchAt<B extends LinkedBatch>(
  { overlaps }: Position,
  rows: unknown[],
  limit: number,
  read: (rows: unknown[], limit: number) => B,
): B {
  if (!overlaps || rows.length === 0) return read(rows, limit);
  return { ...read(rows.slice(1), Math.max(limit - 1, 1)), seam: read(rows.slice(0, 1), 1).ids[0] };
}

function sizeOf({ ids, seam }: LinkedBatch): number {
  return ids.length + Number(seam !== undefined);
}

/**
 * A row deleted during the reading moves the later ones up, so that one slips between two pages. A total would show
 * that; without one, each page starts with the last row of the page before.
 */
function advanced(outlook: Outlook, rows: number): Outlook {
  const overlaps = outlook.total === undefined && rows > 1;
  return { ...outlook, offset: outlook.offset + rows - Number(overlaps), overlaps };
}

function after(outlook: Outlook, batch: LinkedBatch): Outlook {
  const rows = sizeOf(batch);
  const steady = rows === outlook.stride || batch.ids.length === batch.limit;
  const streak = steady ? outlook.streak + 1 : 0;
  return advanced({ ...outlook, stride: rows, streak, total: outlook.total ?? batch.total }, rows);
}

/** Any row of the last page will do, since a server that filters rows after paging makes pages overlap by more. */
function joins({ seam }: LinkedBatch, last?: LinkedBatch): boolean {
  return seam === undefined || seam === last?.seam || last?.ids.includes(seam) === true;
}

/** A link that only counts rows is not needed, and our own count is safer: it can't skip, and it runs in parallel. */
function pagesByLink(offset: number, { next }: LinkedBatch): boolean {
  return offset === 0 && next !== undefined && !next.searchParams.has('offset');
}

/**
 * One reading of a collection by `offset`. Each page starts where the last one really ended, and only an empty page
 * is the end. Later pages are asked for early, on the guess that pages keep their size; a wrong guess is thrown away.
 */
export class OffsetPages<B extends LinkedBatch> implements AsyncIterable<B> {
  #queue: Ticket<B>[] = [];
  #outlook: Outlook = { offset: 0, overlaps: false, stride: 0, streak: 0 };

  /** At most `window` pages are asked for and not yet taken. */
  constructor(
    private readonly fetch: (position: Position) => Promise<B>,
    private readonly window: number,
  ) {
    this.#plan();
  }

  async *[Symbol.asyncIterator](): AsyncIterator<B> {
    let last: B | undefined;
    try {
      for (let ticket = this.#queue[0]; ticket; ticket = this.#queue[0]) {
        const batch = await ticket.reply;
        if (!batch) return;
        if (pagesByLink(ticket.offset, batch)) return yield* this.#followLinks(batch);
        if (!joins(batch, last)) throw new Incomplete('its rows moved between two pages');
        last = batch;
        if (sizeOf(batch) === 0) {
          await this.#confirmEnd();
          return yield { ...batch, endsEarly: ticket.overlaps };
        }
        this.#queue.shift();
        this.#outlook = after(this.#outlook, batch);
        this.#plan();
        // The consumer blocks the thread, so the new requests must be on the wire first.
        await nextTurn();
        yield batch;
      }
    } finally {
      this.#queue = [];
    }
  }

  async #confirmEnd(): Promise<void> {
    const beyond = await this.#queue[1]?.reply.catch(() => undefined);
    if (beyond?.ids.length) throw new Incomplete('an empty page came before the end');
  }

  async *#followLinks(first: B): AsyncIterable<B> {
    const visited = new Set<string>();
    let [batch, offset, empty] = [first, 0, 0];
    for (;;) {
      yield batch;
      const { next: link, ids } = batch;
      offset += ids.length;
      empty = ids.length > 0 ? 0 : empty + 1;
      if (!link || empty === MAX_EMPTY_LINKED_PAGES || (empty > 0 && visited.has(link.href))) return;
      if (visited.has(link.href)) throw new Incomplete('its link to the next page leads back');
      visited.add(link.href);
      batch = await this.fetch({ offset, link, wanted: () => true });
    }
  }

  /** Walks the queue, drops what follows a wrong guess, and fills the window. */
  #plan(): void {
    let outlook = this.#outlook;
    let guesses = 0;
    for (let index = 0; index < this.window; index++) {
      const { offset, overlaps, stride, streak, total } = outlook;
      const asked = this.#queue[index];
      if (asked?.offset !== offset || asked.overlaps !== overlaps) {
        this.#queue.length = index;
        // Without a total, guess further only as the collection proves long: requests past its end are wasted.
        if (guesses >= (total !== undefined && streak > 0 ? this.window : 2 ** streak)) return;
        this.#ask(outlook);
      }
      const { batch } = this.#queue[index] as Ticket<B>;
      if (batch && (sizeOf(batch) === 0 || pagesByLink(offset, batch))) return;
      const expected = Math.min(stride, (total ?? Infinity) - offset);
      if (!batch && expected <= 0) return;
      outlook = batch ? after(outlook, batch) : advanced(outlook, expected);
      if (!batch) guesses++;
    }
  }

  /** A request past the total only tests that total, and some servers refuse it; so it may fail. */
  #ask({ offset, overlaps, total }: Outlook): void {
    const pastTotal = total !== undefined && offset >= total;
    const wanted = (): boolean => this.#queue.includes(ticket);
    const reply = this.fetch({ offset, overlaps, wanted, retries: pastTotal ? 0 : undefined }).then(
      (batch) => {
        ticket.batch = batch;
        if (wanted()) this.#plan();
        return batch;
      },
      (error: unknown) => {
        if (pastTotal && error instanceof ConnectorError) return undefined;
        throw error;
      },
    );
    const ticket: Ticket<B> = { offset, overlaps, reply };
    // A failure counts only when its page's turn comes.
    reply.catch(() => {});
    this.#queue.push(ticket);
  }
}
