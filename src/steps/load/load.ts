import type { Day } from '../../calendar/dates.js';
import { dateClasses } from '../../roster/classes.js';
import type { TempTable } from '../../roster/database.js';
import { LINKS, SOURCE_FIELDS, SOURCE_KINDS, type Field, type Kind } from '../../roster/kinds.js';
import type { SourceKind } from '../../roster/records.js';
import { column, columns, items, join, sql, type Sql } from '../../roster/sql.js';
import type { Roster } from '../../roster/store.js';
import { BEST_ROW_FIRST } from '../identify/one-person.js';
import { fillSchoolYears } from './fill-in.js';

/** A source's records, staged in a file. */
export interface Pull {
  path: string;
  /** The source, as it may be shown. */
  source: string;
  sourceHash?: string;
  /** The source with nothing blanked out. It is never stored. */
  identity?: string;
  /** Set if it is an upload of our own, whose ids are the ledger's: it has the retirements up to this day. */
  uploadedBy?: Day;
}

/** For each kind that has been identified: SQL for the id under which a record of the SIS goes out. */
export type SentIds = Partial<Record<Kind, { idFor(sourceId: Sql): Sql; size: number }>>;

/** What was wrong with one kind's records as they arrived, by the SIS's ids. */
export interface Troubles {
  kind: SourceKind;
  rows: TempTable<'id' | 'code' | 'detail'>;
}

/** Computed as a record is loaded. */
const DERIVED: Partial<Record<SourceKind, Partial<Record<Field, Sql>>>> = {
  users: { loginKey: sql`fold(federatedId)` },
  classes: { sourceTitle: sql`title`, plainTitle: sql`title` },
};

/** Rows that share an id and agree in these are one record, listed per school, per role or per stay. */
const ONE_RECORD: Partial<Record<SourceKind, { agreeIn: Sql; bestFirst: Sql }>> = {
  users: {
    agreeIn: sql`identifier, fold(federatedId), givenName, familyName, role = 'student'`,
    bestFirst: BEST_ROW_FIRST,
  },
  enrollments: {
    agreeIn: sql`userId, classId, role`,
    bestFirst: sql`endDate <> '', endDate DESC, "primary" <> 'true', beginDate`,
  },
};

/** The pulled records of one kind, with each link naming the id under which its target goes out. */
function pulledRecords(kind: SourceKind, sentIds: SentIds): Sql {
  const fields: readonly Field[] = SOURCE_FIELDS[kind];
  const values = fields.map((field) => {
    const link = LINKS.find((one) => one.kind === kind && one.field === field);
    const ids = link && sentIds[link.target];
    if (!ids?.size) return column(field, 'p');
    const value = link?.list
      ? sql`(SELECT group_concat(DISTINCT ${ids.idFor(sql`value`)}) FROM ${items(column(field, 'p'))})`
      : ids.idFor(column(field, 'p'));
    return sql`${value} AS ${column(field)}`;
  });
  return sql`(SELECT ${join(values)}, sourceValues FROM pull.${kind} p)`;
}

function insertRecords(kind: SourceKind, from: Sql): Sql {
  const derived = Object.entries(DERIVED[kind] ?? {}) as [Field, Sql][];
  const given = sql`${columns(SOURCE_FIELDS[kind])}, sourceValues`;
  return sql`INTO main.${kind} (${join([given, ...derived.map(([field]) => column(field))])})
    SELECT ${join([given, ...derived.map(([, value]) => value)])} FROM ${from}`;
}

/** Keeps the best of the rows that share an id, and says whether they were one record or several. */
function settleRepeats(roster: Roster, { kind, rows }: Troubles, pulled: Sql): void {
  const repeats = roster.collect(
    sql`SELECT * FROM ${pulled} WHERE id IN (SELECT id FROM pull.${kind} GROUP BY id HAVING count(*) > 1)`,
  );
  const everyField = columns(SOURCE_FIELDS[kind]);
  const { agreeIn, bestFirst } = ONE_RECORD[kind] ?? { agreeIn: everyField, bestFirst: everyField };
  const ranked = sql`(SELECT *, row_number() OVER (PARTITION BY id ORDER BY ${bestFirst}, ${everyField}) AS place FROM ${repeats})`;
  roster.run(sql`INSERT OR REPLACE ${insertRecords(kind, sql`${ranked} WHERE place = 1`)}`);
  if (kind === 'users') {
    roster.run(sql`UPDATE main.users SET orgIds = schools FROM (
      SELECT p.id AS person, group_concat(DISTINCT value ORDER BY value) AS schools FROM ${repeats} p, ${items(sql`p.orgIds`)}
      WHERE value <> '' GROUP BY p.id) WHERE id = person`);
  }
  roster.run(sql`INSERT INTO ${rows} SELECT id, iif(count(*) > 1, 'duplicate-id', 'repeated-record'),
      iif(count(*) > 1, count(*) || ' different records', 'listed ' || sum(times) || ' times')
    FROM (SELECT id, count(*) AS times FROM ${repeats} GROUP BY id, ${agreeIn}) GROUP BY id`);
}

/** Sorts one kind of the attached `pull` into the roster, still under the SIS's own ids. */
export function loadKind(roster: Roster, kind: SourceKind, sentIds: SentIds): Troubles {
  const pulled = pulledRecords(kind, sentIds);
  const loaded = roster.withSmallCache(() =>
    roster.run(sql`INSERT OR IGNORE ${insertRecords(kind, pulled)} ORDER BY id`),
  );
  const rows = roster.collect<'id' | 'code' | 'detail'>(
    sql`SELECT id, code, detail FROM pull.troubles WHERE kind = '${kind}'`,
  );
  // Rows are staged one after another, so the last one's number spares counting them.
  const [staged = 0] = roster.column<number>(sql`SELECT coalesce(max(rowid), 0) FROM pull.${kind}`);
  if (loaded < staged) settleRepeats(roster, { kind, rows }, pulled);
  return { kind, rows };
}

/** Turns troubles into findings, now that the ids are known, and skips the records that can't be used. */
export function reportTroubles(roster: Roster, { kind, rows }: Troubles, idFor: (sourceId: Sql) => Sql): void {
  roster.run(
    sql`INSERT OR IGNORE INTO main.findings SELECT '${kind}', ${idFor(sql`t.id`)}, code, detail FROM ${rows} t`,
  );
  for (const code of ['unreadable', 'bad-id', 'duplicate-id'] as const) {
    // An unreadable copy beside a readable one costs nothing.
    const isAlone = code === 'duplicate-id' ? sql`true` : sql`id NOT IN (SELECT id FROM main.${kind})`;
    const found = sql`SELECT DISTINCT id FROM main.findings WHERE kind = '${kind}' AND code = :code AND id <> '' AND ${isAlone}`;
    roster.setFate(kind, 'skipped', code, found, { code });
  }
}

/** Loads another tool's upload, whose ids stay as they are. */
export function loadAsItIs(roster: Roster, path: string): void {
  roster.attach('pull', path);
  roster.transaction(() => {
    for (const kind of SOURCE_KINDS) reportTroubles(roster, loadKind(roster, kind, {}), (id) => id);
    roster.index('users');
    roster.index('enrollments');
    fillSchoolYears(roster);
    dateClasses(roster);
  });
  roster.detach('pull');
}
