import Sqlite from 'better-sqlite3';
import { closeSync, openSync } from 'node:fs';
import { ConnectorError } from '../support/errors.js';

/** The layout of everything in a state folder. A change needs a new number and a tested migration. */
export const STATE_FORMAT = 2;

/** Two threads that share a working file each wait for the other's statement, however slow the disk. */
const WAIT_FOR_THREAD_MS = 3_600_000;

export type Params = Record<string, string | number | null>;
export type Statement<Row = unknown> = Sqlite.Statement<unknown[], Row>;
export type Connection = Sqlite.Database;

/** For the files that are no part of the stored state: the lock, and scratch space. */
export function connect(path: string, options?: Sqlite.Options): Connection {
  return new Sqlite(path, options);
}

/** A step's working rows. Its name is made up, so only code that is handed the table can reach it. */
export class TempTable<Column extends string = never> {
  /** Never set. It lets `tsc` refuse a table that lacks a column which is asked for. */
  declare readonly hasColumn?: (column: Column) => void;

  constructor(
    readonly name: string,
    /** How many rows it was made with. */
    readonly size: number,
  ) {}

  toString(): string {
    return `temp.${this.name}`;
  }
}

export type ColumnOf<Table> = Table extends TempTable<infer Column> ? Column : never;

function copyInMemory(path: string): Connection {
  const file = new Sqlite(path, { fileMustExist: true });
  try {
    return new Sqlite(file.serialize());
  } finally {
    file.close();
  }
}

/** A SQLite file, with named parameters throughout. */
export class Database {
  readonly db: Sqlite.Database;
  /** Parameters that every statement may use, such as `:today`. */
  readonly params: Params = {};
  #tempTables = 0;

  /**
   * `create` makes a working file: fast and not crash-safe, since nothing relies on it until it is closed and synced.
   * `join` opens one that another thread has created, and is still writing to.
   * `follow` is `join` for reading alone.
   * `copy` works on a copy in memory, and leaves the file as it is.
   */
  constructor(
    readonly path: string,
    mode: 'create' | 'join' | 'follow' | 'read' | 'update' | 'copy',
  ) {
    if (mode === 'create' && path !== '') closeSync(openSync(path, 'w', 0o600));
    const options = {
      readonly: mode === 'read' || mode === 'follow',
      fileMustExist: mode !== 'create',
      ...(['create', 'join', 'follow'].includes(mode) && { timeout: WAIT_FOR_THREAD_MS }),
    };
    this.db = mode === 'copy' ? copyInMemory(path) : new Sqlite(path, options);
    // SQLite's own lower() knows only ASCII.
    this.db.function('fold', { deterministic: true }, (text) => String(text).toLowerCase());
    try {
      if (mode === 'create' || mode === 'join') this.#makeFast();
      else this.#checkFormat('main');
    } catch (error) {
      this.db.close();
      throw error;
    }
  }

  #makeFast(): void {
    // The driver's "unsafe" mode allows journal_mode = OFF, and writing while a query is being read.
    this.db.unsafeMode(true);
    this.db.exec(`PRAGMA page_size = 16384; PRAGMA main.journal_mode = OFF; PRAGMA main.synchronous = OFF;
      PRAGMA temp.journal_mode = OFF; PRAGMA cache_size = -16384; PRAGMA threads = 1; PRAGMA user_version = ${STATE_FORMAT}`);
  }

  #checkFormat(schema: string): void {
    const format = this.db.pragma(`${schema}.user_version`, { simple: true }) as number;
    if (format <= STATE_FORMAT) return;
    const message = `The state folder has format ${format}, from a newer connector; this one reads format ${STATE_FORMAT}.`;
    throw new ConnectorError('state-too-new', message, 'Run the newer version again. Nothing was changed.');
  }

  /** 0 for a file that is empty, or not ours. */
  format(): number {
    return this.db.pragma('user_version', { simple: true }) as number;
  }

  attach(schema: string, path: string): void {
    this.db.prepare(`ATTACH ? AS ${schema}`).run(path);
    this.#checkFormat(schema);
  }

  detach(schema: string): void {
    this.db.exec(`DETACH ${schema}`);
  }

  exec(sql: string): void {
    this.db.exec(sql);
  }

  /** Returns the number of rows changed. */
  run(sql: string, params?: Params): number {
    return this.db.prepare(sql).run({ ...this.params, ...params }).changes;
  }

  all<Row>(sql: string, params?: Params): Row[] {
    return this.db.prepare(sql).all({ ...this.params, ...params }) as Row[];
  }

  get<Row>(sql: string, params?: Params): Row | undefined {
    return this.db.prepare(sql).get({ ...this.params, ...params }) as Row | undefined;
  }

  each<Row>(sql: string, params?: Params): IterableIterator<Row> {
    return this.db.prepare(sql).iterate({ ...this.params, ...params }) as IterableIterator<Row>;
  }

  /** The first column of every row. */
  column<Value = string>(sql: string, params?: Params): Value[] {
    return this.db
      .prepare(sql)
      .pluck()
      .all({ ...this.params, ...params }) as Value[];
  }

  /** Counts the rows of what follows `FROM`. */
  count(from: string, params?: Params): number {
    return this.column<number>(`SELECT count(*) FROM ${from}`, params)[0] ?? 0;
  }

  /** Whether what follows `FROM` has a row. */
  any(from: string, params?: Params): boolean {
    return this.get(`SELECT 1 FROM ${from} LIMIT 1`, params) !== undefined;
  }

  /** A temporary table of a query's rows. */
  collect<Column extends string = 'id'>(select: string, params?: Params): TempTable<Column> {
    const name = `t${++this.#tempTables}`;
    this.run(`CREATE TEMP TABLE ${name} AS ${select}`, params);
    return new TempTable(name, this.count(`temp.${name}`));
  }

  /** An empty temporary table of text columns, the first `keyLength` of which are its primary key. */
  tempTable<const Column extends string>(columns: readonly Column[], keyLength = 0): TempTable<Column> {
    const list = columns.map((column) => `"${column}" TEXT NOT NULL DEFAULT ''`).join(', ');
    const key = columns.slice(0, keyLength).join(', ');
    return this.defineTempTable(key ? `${list}, PRIMARY KEY (${key})` : list, key !== '');
  }

  /** An empty temporary table, from its columns and key as SQL. */
  defineTempTable<Column extends string = never>(definition: string, hasKey = true): TempTable<Column> {
    const name = `t${++this.#tempTables}`;
    this.exec(`CREATE TEMP TABLE ${name} (${definition}) ${hasKey ? 'WITHOUT ROWID' : ''}`);
    return new TempTable(name, 0);
  }

  /** A temporary table of some ids. */
  idTable(ids: Iterable<string>): TempTable<'id'> {
    return this.collect('SELECT DISTINCT value AS id FROM json_each(:ids)', { ids: JSON.stringify([...ids]) });
  }

  addIndex<Column extends string>(table: TempTable<Column>, ...columns: NoInfer<Column>[]): void {
    this.exec(`CREATE INDEX temp.${table.name}_${columns.join('_')} ON ${table.name} (${columns.join(', ')})`);
  }

  /** For a statement that is run many times. */
  prepare<Row = unknown>(sql: string): Statement<Row> {
    return this.db.prepare<unknown[], Row>(sql);
  }

  transaction<T>(work: () => T): T {
    return this.db.transaction(work)();
  }

  /**
   * For large sorts. SQLite sorts in pieces of the cache's size, and holds two pieces for each sort in a statement. Small
   * pieces save memory, and a second core sorts one while the next is read.
   */
  withSmallCache<T>(work: () => T): T {
    const usual = this.db.pragma('cache_size', { simple: true }) as number;
    this.db.pragma('cache_size = -4096');
    try {
      return work();
    } finally {
      this.db.pragma(`cache_size = ${usual}`);
    }
  }

  close(): void {
    this.db.close();
  }
}
