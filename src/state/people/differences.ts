import type { Day } from '../../calendar/dates.js';
import type { TempTable } from '../../roster/database.js';
import { hasFate, idsWithFate } from '../../roster/fates.js';
import type { Kind } from '../../roster/kinds.js';
import { firstItem, items, join, sql, type Alias, type Schema, type Sql } from '../../roster/sql.js';
import type { Roster } from '../../roster/store.js';
import type { HistoryKind } from './events.js';

/** How a delivered roster differs from the real delivery before it, which is attached as `base`. */
export interface Differences {
  /** Rows with a `Leaver`'s columns, and `was`, `now`, `cause`, `isRevived` and `changed`. */
  records: TempTable<'id'>[];
  /** A row for each enrollment that has begun or ended. `ended` is empty for the former. */
  moves: TempTable<'userId' | 'classId' | 'ended'>;
}

export type Standing = 'absent' | 'retired' | 'live';

function isRetired(schema: Schema, kind: Kind, row: Alias): Sql {
  return sql`${row}.id IN ${idsWithFate(kind, 'retired', undefined, schema)}`;
}

function schoolNames(schema: Schema, list: Sql): Sql {
  return sql`(SELECT group_concat(coalesce(s.name, value), ', ') FROM ${items(list)} LEFT JOIN ${schema}.orgs s ON s.id = value)`;
}

type Told = [name: Sql, stored: (row: Alias) => Sql, shown?: (schema: Schema, row: Alias) => Sql];

/** The fields whose changes a history tells of. */
const TOLD: Record<HistoryKind, Told[]> = {
  users: [
    [sql`login`, (r) => sql`${r}.federatedId`],
    [sql`name`, (r) => sql`${r}.givenName || ' ' || ${r}.familyName`],
    [sql`number`, (r) => sql`${r}.identifier`],
    [sql`role`, (r) => sql`${r}.role`],
    [sql`enabled`, (r) => sql`iif(${r}.enabled = 'false', 'false', 'true')`],
    [sql`school`, (r) => sql`${r}.orgIds`, (schema, r) => schoolNames(schema, sql`${r}.orgIds`)],
  ],
  classes: [[sql`title`, (r) => sql`${r}.title`]],
};

function leaverColumns(kind: HistoryKind, schema: Schema, r: Alias): Sql {
  const schools = kind === 'users' ? sql`${r}.orgIds` : sql`${r}.schoolId`;
  const own =
    kind === 'users'
      ? sql`trim(${r}.givenName || ' ' || ${r}.familyName) AS name, ${r}.identifier AS number, ${r}.federatedId AS login, ${r}.email, ${r}.username, ${r}.role`
      : sql`${r}.title AS name, ${r}.code AS number, '' AS login, '' AS email, '' AS username, 'class' AS role`;
  return sql`'${kind}' AS kind, ${r}.id, ${own}, ${schools} AS schoolIds,
    coalesce((SELECT sourceId FROM ${schema}.sourceIds s WHERE s.kind = '${kind}' AND s.id = ${r}.id), ${r}.id) AS sourceId,
    coalesce((SELECT name FROM ${schema}.orgs s WHERE s.id = ${firstItem(schools)}), '') AS school,
    coalesce((SELECT cause FROM main.fates f WHERE f.kind = '${kind}' AND f.id = ${r}.id), 'vanished') AS cause`;
}

/** The few records of millions that are worth a closer look: their rows differ, or only one side has them retired. */
function touchedIds(roster: Roster, kind: Kind): Sql {
  const retired = (schema: Schema): Sql => sql`SELECT id FROM ${idsWithFate(kind, 'retired', undefined, schema)}`;
  return sql`SELECT id FROM ${roster.changed.of(kind)} UNION SELECT * FROM (${retired('main')} EXCEPT ${retired('base')})
    UNION SELECT * FROM (${retired('base')} EXCEPT ${retired('main')})`;
}

function changedRecords(roster: Roster, kind: HistoryKind): TempTable<'id'> {
  const differs = ([, stored]: Told): Sql => sql`${stored('n')} <> ${stored('o')}`;
  const pairs = TOLD[kind].map((told) => {
    const [name, stored, shown = (_: Schema, r: Alias): Sql => stored(r)] = told;
    return sql`'${name}', iif(${differs(told)}, json_array(${shown('base', 'o')}, ${shown('main', 'n')}), NULL)`;
  });
  const was = sql`CASE WHEN o.id IS NULL THEN 'absent' WHEN ${isRetired('base', kind, 'o')} THEN 'retired' ELSE 'live' END`;
  const now = sql`iif(${isRetired('main', kind, 'n')}, 'retired', 'live')`;
  const touched = roster.collect(touchedIds(roster, kind));
  return roster.collect(sql`
    SELECT ${leaverColumns(kind, 'main', 'n')}, ${was} AS was, ${now} AS now,
      ${kind === 'users'} AND EXISTS (SELECT 1 FROM base.marks m WHERE m.id = n.id) AS isRevived,
      json_patch('{}', json_object(${join(pairs)})) AS changed
    FROM main.${kind} n LEFT JOIN base.${kind} o ON o.id = n.id AND o.sent
    WHERE n.id IN ${touched} AND n.sent AND (${was} <> ${now} OR ${join(TOLD[kind].map(differs), ' OR ')})
    UNION ALL
    SELECT ${leaverColumns(kind, 'base', 'o')}, ${was}, 'absent', false, '{}' FROM base.${kind} o
    WHERE o.id IN ${touched} AND o.sent AND NOT EXISTS (SELECT 1 FROM main.${kind} n WHERE n.id = o.id AND n.sent)`);
}

function movesOf(roster: Roster, days: { before: Day; day: Day }): Differences['moves'] {
  const touched = roster.collect(
    sql`${touchedIds(roster, 'enrollments')}
    UNION SELECT id FROM main.enrollments WHERE endDate > :before AND endDate <= :day`,
    days,
  );
  const running = (schema: Schema, r: Alias, day: Sql): Sql =>
    sql`${r}.id = t.id AND ${r}.sent AND (${r}.endDate = '' OR ${r}.endDate > ${day}) AND NOT EXISTS
      (SELECT 1 FROM ${schema}.fates f WHERE f.kind = 'enrollments' AND f.id = t.id AND ${hasFate('retired', undefined, 'f')})`;
  const [isIn, wasIn] = [running('main', 'n', sql`:day`), running('base', 'o', sql`:before`)];
  const isSamePair = sql`(n.userId, n.classId) = (o.userId, o.classId)`;
  const ownEnd = sql`(SELECT nullif(e.endDate, '') FROM main.enrollments e WHERE e.id = t.id AND e.sent)`;
  const classEnd = sql`(SELECT nullif(c.endDate, '') FROM base.classes c WHERE c.id = o.classId)`;
  return roster.collect(
    sql`SELECT n.userId, n.classId, '' AS ended FROM ${touched} t CROSS JOIN main.enrollments n ON ${isIn}
      WHERE NOT EXISTS (SELECT 1 FROM base.enrollments o WHERE ${wasIn} AND ${isSamePair})
      UNION ALL
      SELECT o.userId, o.classId, min(:day, coalesce(${ownEnd}, nullif(o.endDate, ''), :day), coalesce(${classEnd}, :day))
      FROM ${touched} t CROSS JOIN base.enrollments o ON ${wasIn}
      WHERE NOT EXISTS (SELECT 1 FROM main.enrollments n WHERE ${isIn} AND ${isSamePair})`,
    days,
  );
}

export function differencesOf(roster: Roster): Differences {
  const days = { before: roster.facts('base')?.today ?? '', day: roster.facts()?.today ?? '' };
  return {
    records: [changedRecords(roster, 'users'), changedRecords(roster, 'classes')],
    moves: movesOf(roster, days),
  };
}
