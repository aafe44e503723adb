const SHARDS = 64;
/** Shards start at different sizes, so that they are never all at their emptiest together. */
const FIRST_SLOTS = [16, 17, 18, 19];
const GROWTH = 1.25;
const MAX_LOAD = 0.8;
/** A table of this many bytes is worth giving back to the system as soon as it is outgrown. */
const LARGE_BYTES = 16 * 1024;

type Table = Int32Array<ArrayBuffer>;

/** Spreads every bit of a hash over all 32, so that similar ids land far apart. */
function mixBits(hash: number): number {
  const once = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** A table holds each hash as two numbers side by side. This finds the hash, or the free slot where it belongs. */
function slotOf(table: Table, high: number, low: number): number {
  let at = ((low >>> 1) % (table.length >>> 1)) * 2;
  while (table[at] !== 0 && (table[at] !== high || table[at + 1] !== low)) at = at + 2 === table.length ? 0 : at + 2;
  return at;
}

/** A resizable buffer can be freed at once. Others wait for the garbage collector, and many shards grow at about one time. */
function emptyTable(slots: number): Table {
  const bytes = slots * 2 * Int32Array.BYTES_PER_ELEMENT;
  return new Int32Array(new ArrayBuffer(bytes, bytes < LARGE_BYTES ? {} : { maxByteLength: bytes }), 0, slots * 2);
}

/** Moves the hashes to a larger table. The old one is of no use afterwards. */
function grown(table: Table): Table {
  const larger = emptyTable(Math.ceil((table.length / 2) * GROWTH));
  for (let from = 0; from < table.length; from += 2) {
    const high = table[from] as number;
    if (high === 0) continue;
    const low = table[from + 1] as number;
    const to = slotOf(larger, high, low);
    larger[to] = high;
    larger[to + 1] = low;
  }
  if (table.buffer.resizable) table.buffer.resize(0);
  return larger;
}

/**
 * A set of ids kept as 63-bit hashes: about 11 bytes each, where a Set of strings takes a hundred. It is split into
 * small tables (shards) that grow one at a time, so that growing never needs room for a copy of the whole set.
 */
export class IdSet {
  size = 0;
  /** The same for two sets with the same ids, in whatever order they came. */
  fingerprint = 0;
  readonly #tables: Table[] = Array.from({ length: SHARDS }, (_, shard) =>
    emptyTable(FIRST_SLOTS[shard % FIRST_SLOTS.length] as number),
  );
  readonly #sizes = new Uint32Array(SHARDS);
  #high = 0;
  #low = 0;

  has(id: string): boolean {
    const table = this.#tables[this.#hash(id)] as Table;
    return table[slotOf(table, this.#high, this.#low)] !== 0;
  }

  /** Says whether the id is new. */
  add(id: string): boolean {
    const shard = this.#hash(id);
    const table = this.#tables[shard] as Table;
    const at = slotOf(table, this.#high, this.#low);
    if (table[at] !== 0) return false;
    table[at] = this.#high;
    table[at + 1] = this.#low;
    this.size++;
    this.fingerprint = (this.fingerprint + this.#low) | 0;
    const size = (this.#sizes[shard] = (this.#sizes[shard] as number) + 1);
    if (size > (table.length / 2) * MAX_LOAD) this.#tables[shard] = grown(table);
    return true;
  }

  /** Gives the id's shard. The hash is left in `#high` and `#low`, since returning it would cost an object per id. */
  #hash(id: string): number {
    let high = 0x811c9dc5 | 0;
    let low = id.length;
    for (let at = 0; at < id.length; at++) {
      const code = id.charCodeAt(at);
      high = Math.imul(high ^ code, 0x01000193);
      low = Math.imul(((low << 13) | (low >>> 19)) + code, 0x5bd1e995);
    }
    // Zero marks a free slot.
    this.#high = mixBits(high) | 1;
    this.#low = mixBits(low);
    return (this.#high >>> 8) % SHARDS;
  }
}
