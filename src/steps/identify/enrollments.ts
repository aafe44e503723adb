/** An enrollment is its person and class, and keeps its first id. A "pair" here is a person and a class. */
import type { TempTable } from '../../roster/database.js';
import { FIELDS } from '../../roster/kinds.js';
import { columns, sql, type Sql } from '../../roster/sql.js';
import type { Roster } from '../../roster/store.js';
import { groupBy } from '../../support/group.js';
import { freshId } from './id-map.js';
import { sortIntoStays, type Entry, type Row } from './stays.js';

type Pair = Pick<Row, 'userId' | 'classId'>;

/** Tonight's rows that were not delivered under their id. `isTaken` says that the id is another enrollment's. */
type Arrivals = TempTable<'id' | 'userId' | 'classId' | 'isTaken'>;

/** Rows to write again: `id` is the one in the SIS, and `newId` the one that goes out. */
type Moves = TempTable<'id' | 'newId'>;

/** Every id that EasyBridge has, or would revive. */
const ENTRIES = sql`(SELECT id, userId, classId, beginDate, legacyCode FROM base.enrollments WHERE sent
  UNION ALL SELECT id, userId, classId, beginDate, '' FROM base.deletedEnrollments)`;

/** What a row keeps when it moves to another id. */
const KEPT = sql`${columns(FIELDS.enrollments.filter((field) => field !== 'id' && field !== 'legacyCode'))}, sourceValues`;

function isNowhere(kind: 'users' | 'classes', id: Sql): Sql {
  return sql`NOT EXISTS (SELECT 1 FROM main.${kind} WHERE id = ${id}) AND NOT EXISTS (SELECT 1 FROM base.${kind} WHERE id = ${id} AND sent)`;
}

/** Tonight's row `n` is the delivered `b` with one link broken. That is a fault to carry, and no move to another pair. */
const HAS_TURNED_FAULTY = sql`(b.classId = n.classId AND ${isNowhere('users', sql`n.userId`)}
    OR b.userId = n.userId AND ${isNowhere('classes', sql`n.classId`)})
  AND NOT EXISTS (SELECT 1 FROM main.enrollments o WHERE o.userId = b.userId AND o.classId = b.classId)`;

/** The rows that may need another id, or joining. Before the first delivery, only those of people with a repeated pair. */
function idsInDoubt(roster: Roster): TempTable<'id'> {
  if (roster.any(ENTRIES)) return roster.changed.of('enrollments');
  return roster.collect(sql`SELECT id FROM main.enrollments
    WHERE userId IN (SELECT userId FROM main.enrollments NOT INDEXED GROUP BY classId, userId HAVING count(*) > 1)`);
}

function findArrivals(roster: Roster): Arrivals {
  const arrivals = roster.collect<'id' | 'userId' | 'classId' | 'isTaken'>(sql`
    SELECT n.*, b.id NOT NULL OR n.id IN (SELECT id FROM base.deletedEnrollments) AS isTaken
    FROM ${idsInDoubt(roster)} c CROSS JOIN main.enrollments n ON n.id = c.id
    LEFT JOIN base.enrollments b ON b.id = n.id AND b.sent
    WHERE b.id IS NULL OR NOT (b.userId = n.userId AND b.classId = n.classId OR ${HAS_TURNED_FAULTY})`);
  roster.addIndex(arrivals, 'id');
  return arrivals;
}

/**
 * The pairs whose arrival can't simply keep its id, each with that arrival's columns. Unless it `hasSeveral` rows on one
 * side, `entryId` is its ledger entry, if any. One sort brings both sides together, however many ids have changed.
 */
function findUnsettledPairs(roster: Roster, arrivals: Arrivals): TempTable<'userId' | 'classId' | 'hasSeveral'> {
  const ofTheirPeople = roster.areMany('enrollments', arrivals)
    ? true
    : sql`userId IN (SELECT userId FROM ${arrivals})`;
  const noArrival = sql`NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL`;
  // With one max() in a query, SQLite takes the plain columns from the row that has the maximum.
  return roster.collect(sql`WITH sides AS (
      SELECT 1 AS isArrival, userId, classId, NULL AS entryId, NULL AS entryCode,
        id, isTaken, schoolId, role, "primary", beginDate, endDate, sourceValues FROM ${arrivals}
      UNION ALL SELECT 0, userId, classId, NULL, NULL, ${noArrival} FROM main.enrollments
        WHERE ${ofTheirPeople} AND id NOT IN (SELECT id FROM ${arrivals})
      UNION ALL SELECT 0, userId, classId, id, legacyCode, ${noArrival} FROM ${ENTRIES} WHERE ${ofTheirPeople})
    SELECT max(isArrival) AS hasArrival, id, ${KEPT}, group_concat(entryId) AS entryId, group_concat(entryCode) AS entryCode,
      count(entryId) > 1 OR count(*) - count(entryId) > 1 AS hasSeveral
    FROM sides GROUP BY userId, classId HAVING hasArrival AND (count(*) > 1 OR isTaken)`);
}

/** Adds the moves of the few pairs that have several rows, and deletes the rows that only repeat a stay. */
function settleSeveral(roster: Roster, pairs: TempTable<'userId' | 'classId'>, arrivals: Arrivals, moves: Moves): void {
  const ofPairs = sql`userId IN (SELECT userId FROM ${pairs}) AND (userId, classId) IN (SELECT userId, classId FROM ${pairs})`;
  const keyOf = ({ userId, classId }: Pair): string => JSON.stringify([userId, classId]);
  const rows = roster.all<Row & { isTaken: number }>(sql`SELECT n.*, a.id IS NULL AS isKnown, a.isTaken
    FROM (SELECT * FROM main.enrollments WHERE ${ofPairs}) n LEFT JOIN ${arrivals} a USING (id) ORDER BY n.beginDate, id`);
  const entries = roster.all<Entry & Pair>(sql`SELECT * FROM ${ENTRIES} WHERE ${ofPairs} ORDER BY beginDate, id`);
  const entriesOf = groupBy(entries, keyOf);
  const taken = new Set(rows.flatMap(({ id, isTaken }) => (isTaken ? id : [])));
  const move = roster.prepare(sql`INSERT INTO ${moves} (id, newId, legacyCode, ${KEPT})
    VALUES (:id, :newId, :legacyCode, :classId, :schoolId, :userId, :role, :primary, :beginDate, :endDate, :sourceValues)`);
  const drop = roster.prepare(sql`DELETE FROM main.enrollments WHERE id = ?`);
  for (const [key, ofPair] of groupBy(rows, keyOf)) {
    for (const { row, others, entry } of sortIntoStays(ofPair, entriesOf.get(key) ?? [])) {
      const newId = entry?.id ?? (taken.has(row.id) ? freshId(row.id, row.userId, row.classId) : row.id);
      const legacyCode = newId === row.id ? row.legacyCode : (entry?.legacyCode ?? '');
      move.run({ ...row, newId, legacyCode });
      for (const { id } of others) {
        drop.run(id);
        roster.addFinding('rows-joined', 'enrollments', newId, `also ${id}`);
      }
    }
  }
}

/** Gives the loaded enrollments their ids. Returns SQL for the id under which one that had an id of the SIS goes out. */
export function identifyEnrollments(roster: Roster): (sourceId: Sql) => Sql {
  const arrivals = findArrivals(roster);
  if (arrivals.size === 0) return (sourceId) => sourceId;
  const pairs = findUnsettledPairs(roster, arrivals);

  roster.db.function('freshId', { deterministic: true }, (id, userId, classId) =>
    freshId(String(id), String(userId), String(classId)),
  );
  // The legacy format's code goes with the id: it must be the entry's, and never the SIS's new one.
  const moves = roster.collect<'id' | 'newId'>(sql`
    SELECT id, coalesce(entryId, freshId(id, userId, classId)) AS newId, coalesce(entryCode, '') AS legacyCode, ${KEPT}
    FROM ${pairs} WHERE NOT hasSeveral AND entryId IS NOT id`);
  const several = roster.collect<'userId' | 'classId'>(sql`SELECT userId, classId FROM ${pairs} WHERE hasSeveral`);
  if (several.size > 0) settleSeveral(roster, several, arrivals, moves);

  roster.addIndex(moves, 'id');
  roster.rewrite('enrollments', moves, () => {
    roster.run(sql`DELETE FROM main.enrollments WHERE id IN (SELECT id FROM ${moves} ORDER BY id)`);
    roster.run(sql`INSERT OR IGNORE INTO main.enrollments (id, legacyCode, ${KEPT})
      SELECT newId, legacyCode, ${KEPT} FROM ${moves} ORDER BY newId`);
  });
  return (sourceId) => sql`coalesce((SELECT m.newId FROM ${moves} m WHERE m.id = ${sourceId}), ${sourceId})`;
}
