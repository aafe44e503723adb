import { count, formatNumber } from '../../support/text.js';
import { IdSet } from './id-set.js';

/** One reply's rows, as far as paging cares. */
export interface Batch {
  /** One for each row, also for rows that are dropped or unreadable. */
  ids: string[];
  /** How many rows were asked for. */
  limit: number;
  /** The size of the whole collection, if the server says. */
  total?: number;
  /** An empty page, where a row that was already read should have been. */
  endsEarly?: boolean;
}

/** A reading that is known to have missed rows. The message completes "…: ". */
export class Incomplete extends Error {}

const MAX_BARREN_PAGES = 3;
const EXAMPLES = 5;

/** Counts one reading of a collection, to tell whether it got every row. */
export class Tally {
  rows = 0;
  pages = 0;
  largestPage = 0;
  total: number | undefined;
  /** Repeats that the paging does not explain. */
  duplicates = 0;
  readonly examples: string[] = [];
  readonly #seen = new IdSet();
  readonly #duplicated = new IdSet();
  #previous: Batch | undefined;
  #barrenRows = 0;
  #echoes = 0;
  #endedEarly = false;

  get distinct(): number {
    return this.#seen.size;
  }

  get isOnePage(): boolean {
    return this.largestPage === this.rows;
  }

  /** Whether a page past the total only repeats rows, as from a server that clamps the offset. */
  isPastEnd({ ids }: Batch): boolean {
    return this.distinct === this.total && ids.every((id) => this.#seen.has(id));
  }

  add(batch: Batch): void {
    const { ids, total } = batch;
    // Past the end, some servers report a total of nothing.
    if (total !== undefined && (ids.length > 0 || this.pages === 0)) {
      if (total !== (this.total ??= total)) {
        throw new Incomplete(`its total moved from ${formatNumber(this.total)} to ${formatNumber(total)}`);
      }
    }
    const before = this.distinct;
    // A server that filters rows after paging sends a short page, whose last rows then open the next one.
    let overlapping = this.#previous !== undefined && this.#previous.ids.length < this.#previous.limit;
    for (const id of ids) {
      if (this.#seen.add(id)) overlapping = false;
      else if (!overlapping) this.#noteDuplicate(id);
    }
    this.rows += ids.length;
    this.pages++;
    this.#endedEarly = batch.endsEarly === true;
    this.largestPage = Math.max(this.largestPage, ids.length);
    this.#checkProgress(batch, this.distinct > before);
    this.#previous = { ids, limit: batch.limit };
  }

  #noteDuplicate(id: string): void {
    this.duplicates++;
    if (this.#duplicated.add(id) && id && this.examples.length < EXAMPLES) this.examples.push(id);
  }

  #checkProgress({ ids, limit }: Batch, progressed: boolean): void {
    const echo = !progressed && ids.length > 0 && ids.length === this.#previous?.ids.length;
    this.#echoes = echo ? this.#echoes + 1 : 0;
    this.#barrenRows = progressed ? 0 : this.#barrenRows + ids.length;
    if (this.#echoes >= MAX_BARREN_PAGES || this.#barrenRows >= MAX_BARREN_PAGES * limit) {
      throw new Incomplete('the SIS sends the same rows whichever page is asked for');
    }
  }

  /** What a second reading must match for repeats or an early end to be the SIS's own, and not rows that moved. */
  get #signature(): string {
    return [this.distinct, this.#seen.fingerprint, this.duplicates, this.#duplicated.fingerprint].join();
  }

  /** Throws unless the finished reading is whole. `earlier` holds the page size of each doubtful reading. */
  settle(earlier: Map<string, number>): void {
    const { total, distinct } = this;
    if (total !== undefined && total !== distinct && total !== distinct + this.duplicates) {
      throw new Incomplete('the rows do not add up to its total');
    }
    if (this.rows === distinct && !this.#endedEarly) return;
    const otherSize = earlier.get(this.#signature);
    if (otherSize !== undefined && (otherSize !== this.largestPage || this.isOnePage)) return;
    earlier.set(this.#signature, this.largestPage);
    throw new Incomplete(this.#endedEarly ? 'an empty page came early' : 'rows repeat, so others may be missing');
  }

  describe(): string {
    const total = this.total === undefined ? 'no total given' : `total ${formatNumber(this.total)}`;
    return `${count(this.rows, 'row')} received, ${formatNumber(this.distinct)} distinct, ${total}`;
  }
}
