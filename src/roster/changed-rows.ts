import type { Database, TempTable } from './database.js';
import { FIELDS, type Field, type Kind } from './kinds.js';
import { columns, sql, type Schema, type Sql } from './sql.js';

/** The row that each kind of write leaves changed. */
const WRITES = { INSERT: ['new'], UPDATE: ['old', 'new'], DELETE: ['old'] };

/**
 * Which rows of a roster may differ from the attached `base`. On an ordinary night that is one row in a hundred, so a step
 * that looks for differences need read only these. A kind is compared in full once, when it is first asked for. From then
 * on triggers note every row that is written, so no step has to remember to.
 */
export class ChangedRows {
  readonly #tables = new Map<Kind, TempTable<'id'>>();

  constructor(private readonly roster: Database) {}

  /** The ids that only one side has, or whose rows differ in a field or in being sent. It may hold a few more. */
  of(kind: Kind): TempTable<'id'> {
    const ids = this.#tables.get(kind) ?? this.#compare(kind);
    this.#tables.set(kind, ids);
    return ids;
  }

  /** SQL that is true of an id in `of(kind)`. Against an empty `base` it holds for every row, so nothing is compared. */
  includes(kind: Kind, id: Sql = sql`id`): Sql {
    return this.roster.any(sql`base.${kind}`) ? sql`${id} IN ${this.of(kind)}` : sql`true`;
  }

  /** For when `base` becomes another roster, or most of a kind is about to be written anew. */
  forget(kinds: Iterable<Kind> = this.#tables.keys()): void {
    for (const kind of kinds) {
      for (const write of Object.keys(WRITES)) this.roster.exec(`DROP TRIGGER IF EXISTS temp.${kind}_${write}`);
      this.#tables.delete(kind);
    }
  }

  #compare(kind: Kind): TempTable<'id'> {
    const { roster } = this;
    const fields: readonly Field[] = FIELDS[kind];
    const ids = roster.tempTable(['id'], 1);
    const rowsOf = (schema: Schema): Sql => sql`SELECT ${columns(fields)}, sent FROM ${schema}.${kind}`;
    // With ORDER BY, SQLite walks both tables side by side, and searches neither. `LIMIT -1` stops it from dropping that.
    roster.run(
      sql`INSERT INTO ${ids} SELECT id FROM (${rowsOf('main')} EXCEPT ${rowsOf('base')} ORDER BY id LIMIT -1)`,
    );
    roster.run(sql`INSERT INTO ${ids} SELECT id FROM base.${kind} EXCEPT SELECT id FROM main.${kind} ORDER BY id`);
    for (const [write, rows] of Object.entries(WRITES)) {
      // A trigger takes on the conflict rule of the statement that fires it, unless it has an ON CONFLICT of its own.
      const notes = rows.map((row) => `INSERT INTO ${ids.name} VALUES (${row}.id) ON CONFLICT DO NOTHING;`);
      roster.exec(`CREATE TEMP TRIGGER ${kind}_${write} AFTER ${write} ON main.${kind} BEGIN ${notes.join(' ')} END`);
    }
    return ids;
  }
}
