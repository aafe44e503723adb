import type { Day } from '../calendar/dates.js';
import { ChangedRows } from './changed-rows.js';
import type { CorrectionResult } from './corrections.js';
import { Database, type Params, type Statement, type TempTable } from './database.js';
import type { Cause, Outcome } from './fates.js';
import type { FindingCode } from './findings.js';
import { FIELDS, KINDS, type Field, type Kind } from './kinds.js';
import { column, columns, join, remembering, sql, type Schema, type Sql } from './sql.js';
import { indexNames, rosterIndexes, rosterTables } from './tables.js';

const SHARE_THAT_IS_MANY = 0.1;

/** What a roster knows of itself, for the nights after it. */
export interface RosterFacts {
  today: Day;
  /** The year in which its school year ends. */
  schoolYear: number;
  format: 'oneroster' | 'legacy';
  /** The source, as it may be shown ('' if adopted). */
  source: string;
  /** What tells the source from another, whatever the district's secrets are. Format 1 did not store it. */
  sourceHash?: string;
  destination: string;
  /** The selector values that have matched something, tonight or at an earlier delivery. */
  matchedValues: string[];
  /** Its suspect losses are withheld. If it was delivered otherwise, a person has approved them. */
  withholds?: boolean;
  /** `verify` passes it before it can become a baseline. Not so an adopted upload, or a ledger merged from several. */
  isVerified?: boolean;
  /** What each correction in force did, by its id. */
  corrections?: Record<string, CorrectionResult>;
}

/**
 * One roster in SQLite. While it is being built, the ledger is attached as `base`. A record that is not to be sent is
 * given a fate, and stays in its table.
 */
export class Roster extends Database {
  readonly changed = new ChangedRows(this);
  #insertFinding: Statement | undefined;
  #baseline: { path: string | undefined } | undefined;

  static create(path: string, today: Day): Roster {
    const roster = new Roster(path, 'create');
    roster.exec(rosterTables('main'));
    roster.params.today = today;
    return roster;
  }

  static open(path: string): Roster {
    const roster = new Roster(path, 'read');
    roster.params.today = roster.facts()?.today ?? '';
    return roster;
  }

  /** Makes a roster the `base`, in place of any other. Without a path, that is an empty one. */
  useBaseline(path: string | undefined): void {
    if (this.#baseline && this.#baseline.path === path) return;
    this.dropBaseline();
    this.attach('base', path ?? ':memory:');
    this.#baseline = { path };
    if (path === undefined)
      this.exec(rosterTables('base') + rosterIndexes('base', 'users') + rosterIndexes('base', 'enrollments'));
  }

  dropBaseline(): void {
    this.changed.forget();
    if (this.#baseline) this.detach('base');
    this.#baseline = undefined;
  }

  facts(schema: Schema = 'main'): RosterFacts | undefined {
    const [json] = this.column(sql`SELECT json FROM ${schema}.facts`);
    return json === undefined ? undefined : (JSON.parse(json) as RosterFacts);
  }

  setFacts(facts: RosterFacts): void {
    this.exec('DELETE FROM main.facts');
    this.run('INSERT INTO main.facts VALUES (:json)', { json: JSON.stringify(facts) });
  }

  /** Built after loading, when it costs one sort. */
  index(kind: Kind): void {
    this.withSmallCache(() => this.exec(rosterIndexes('main', kind)));
  }

  /** From now on, a write to a record is an error. Findings, and what the ledger remembers, can still be added. */
  freezeRecords(): void {
    const refuse = `SELECT RAISE(ABORT, 'a record was written after packing had begun')`;
    for (const kind of KINDS) {
      for (const write of ['INSERT', 'UPDATE', 'DELETE'])
        this.exec(`CREATE TEMP TRIGGER ${kind}_no_${write} BEFORE ${write} ON main.${kind} BEGIN ${refuse}; END`);
    }
  }

  /** Whether some rows are so many of a kind that going through all of it, in order, beats looking each one up. */
  areMany(kind: Kind, rows: { size: number }): boolean {
    return rows.size > this.count(sql`main.${kind}`) * SHARE_THAT_IS_MANY;
  }

  /** Runs statements that delete and insert some rows. For many, the indexes are built anew instead of row by row. */
  rewrite(kind: Kind, rows: TempTable, write: () => void): void {
    if (!this.areMany(kind, rows)) return write();
    this.changed.forget([kind]);
    for (const name of indexNames(kind)) this.exec(`DROP INDEX main.${name}`);
    write();
    this.index(kind);
  }

  /**
   * Gives a fate to each `id` of a query, which may also name a `root`, and returns those ids. A carried or retired
   * record is copied from the baseline. A fate that the baseline had for the same cause keeps its date.
   */
  setFate(kind: Kind, outcome: Outcome, cause: Cause | FindingCode, select: Sql, params?: Params): TempTable<'id'> {
    const ids = this.collect(select, params);
    if (ids.size === 0) return ids;
    const hasRoot = this.any(sql`pragma_table_info(:name) WHERE name = 'root'`, { name: ids.name });
    this.run(
      sql`INSERT OR REPLACE INTO main.fates
       SELECT :kind, n.id, :outcome, :cause, coalesce(b.since, :today), ${hasRoot ? sql`n.root` : sql`''`} FROM ${ids} n
       LEFT JOIN base.fates b ON b.kind = :kind AND b.id = n.id AND b.cause = :cause AND b.outcome = :outcome`,
      { kind, outcome, cause },
    );
    if (outcome === 'carried' || outcome === 'retired') this.#copyFromBaseline(kind, ids);
    else this.run(sql`UPDATE main.${kind} SET sent = 0 WHERE id IN (SELECT id FROM ${ids})`);
    return ids;
  }

  /** Sends some of the baseline's retired records again, each with the cause and the date that it has there. */
  keepRetired(kind: Kind, select: Sql): void {
    const ids = this.collect(select);
    this.run(sql`INSERT OR REPLACE INTO main.fates
      SELECT f.* FROM ${ids} n CROSS JOIN base.fates f ON f.kind = '${kind}' AND f.id = n.id`);
    this.#copyFromBaseline(kind, ids);
  }

  /** For a record that is made afresh, under an id that may have had a fate. */
  clearFate(kind: Kind, ids: Sql, params?: Params): void {
    this.run(sql`DELETE FROM main.fates WHERE kind = '${kind}' AND id IN (${ids})`, params);
  }

  #copyFromBaseline(kind: Kind, ids: TempTable<'id'>): void {
    const fields: readonly Field[] = FIELDS[kind];
    // Of the fields in which tonight's record differs, json_patch keeps those that are not null.
    const differences = fields.map((field) => sql`'${field}', nullif(${column(field, 'n')}, ${column(field, 'b')})`);
    const sourceValues = sql`json_patch(json_patch('{}', json_object(${join(differences)})), coalesce(nullif(n.sourceValues, ''), '{}'))`;
    this.run(sql`INSERT OR REPLACE INTO main.${kind} (${columns(fields)}, sourceValues)
      SELECT ${columns(fields, 'b')}, iif(n.id IS NULL, '', ${sourceValues})
      FROM base.${kind} b LEFT JOIN main.${kind} n USING (id) WHERE b.id IN (SELECT id FROM ${ids})`);
  }

  /** Sets a field, in the sent records that meet a condition, to an SQL expression; the source's value is remembered. */
  amend<K extends Kind>(kind: K, field: Field<K>, value: Sql, where: Sql, params?: Params): number {
    return this.run(
      sql`UPDATE main.${kind} SET ${column(field)} = ${value}, sourceValues = ${remembering(field)}
       WHERE sent AND (${where}) AND ${column(field)} IS NOT ${value}`,
      params,
    );
  }

  /** Adds a finding for each `id` and `detail` of a query. A detail holds ids and values, never a name. */
  addFindings(code: FindingCode, kind: Kind, select: Sql, params?: Params): number {
    const insert = sql`INSERT OR IGNORE INTO main.findings SELECT :kind, id, :code, detail FROM (${select})`;
    return this.run(insert, { ...params, kind, code });
  }

  /** Returns 1, or 0 if the roster has this finding already. */
  addFinding(code: FindingCode, kind: Kind, id: string, detail: string): number {
    this.#insertFinding ??= this.prepare(sql`INSERT OR IGNORE INTO main.findings VALUES (?, ?, ?, ?)`);
    return this.#insertFinding.run(kind, id, code, detail).changes;
  }
}
