import type { Params } from '../roster/database.js';
import { idsWithFate, isLive } from '../roster/fates.js';
import { hasStatus } from '../roster/losses.js';
import { firstItem, lookUp, sql, type Sql } from '../roster/sql.js';
import type { Roster } from '../roster/store.js';
import { groupBy } from '../support/group.js';
import type { Losses } from './find-losses.js';
import type { Hold } from './holds.js';
import { limitFor, MOST_UNREMARKED, SMALL_GROUP_LIMIT, type Limits } from './limits.js';
import { HOME, isSeat } from './seats.js';

/** The groups by which losses are judged. The small ones come first, and the district is judged on what they let through. */

export interface Tally {
  people: number;
  seats: number;
  classes: number;
}

/** A `Tally` of some rows of losses. A seat counts once, however many of its products it has lost. */
export const TALLY_COLUMNS = sql`total(kind = 'users') AS people, total(kind = 'classes') AS classes,
  count(DISTINCT iif(kind = 'enrollments', id, NULL)) AS seats`;

export interface Group {
  /** All of its hold but the message. */
  hold: Omit<Hold, 'message'>;
  /** As the subject of a sentence. */
  name: string;
  /** Set where its people are all of one sort. */
  who?: 'students' | 'staff';
  /** Picks its rows of the losses, with `params` bound. */
  has: Sql;
  params?: Params;
  /** The percentage of each measure that it may lose. One that is absent is not judged. */
  limits: Partial<Tally>;
  /** What the baseline had. */
  size(): Tally;
}

const IS_RUNNING = sql`c.endDate > :today AND ${isLive('classes', 'base', 'c')}`;
const RUNNING_CLASSES = sql`base.classes c JOIN base.classSizes s USING (id) WHERE ${IS_RUNNING}`;
const LIVE_PEOPLE = sql`base.users u WHERE ${isLive('users', 'base', 'u')}`;

/** Of a group's losses: some are tonight's, and more than a few are affected. No other group need be measured. */
const MAY_BE_SUSPECT = sql`min(age) = 0
  AND (count(DISTINCT nullif(userId, '')) > ${MOST_UNREMARKED} OR sum(kind = 'classes') > ${MOST_UNREMARKED})`;

/** Looks sizes up in queries for a `key` and some measures. Most nights need none, so they run at the first look-up. */
function sizes(roster: Roster, ...selects: Sql[]): (key: string) => Tally {
  type Row = Partial<Tally> & { key: string };
  let byKey: Map<string, Row[]> | undefined;
  return (key) => {
    byKey ??= groupBy(
      roster.withSmallCache(() => selects.flatMap((select) => roster.all<Row>(select))),
      (row) => row.key,
    );
    return Object.assign({ people: 0, seats: 0, classes: 0 }, ...(byKey.get(key) ?? [])) as Tally;
  };
}

function schoolOf(roster: Roster, id: string): { id: string; name: string } {
  return { id, name: roster.column(sql`SELECT ${lookUp('orgs', 'name', sql`:id`)}`, { id })[0] || id };
}

/** Whether the SIS no longer lists a school. */
export function isUnlisted(id: Sql): Sql {
  return sql`${id} IN ${idsWithFate('orgs', ['carried', 'retired', 'removed'], ['needed', 'vanished'])}`;
}

export function schoolSizes(roster: Roster): (schoolId: string) => Tally {
  return sizes(
    roster,
    sql`SELECT ${HOME} AS key, count(*) AS people FROM ${LIVE_PEOPLE} GROUP BY 1`,
    sql`SELECT schoolId AS key, sum(students + teachers) AS seats, count(*) AS classes FROM ${RUNNING_CLASSES} GROUP BY 1`,
  );
}

function schools(roster: Roster, { rows }: Losses): Group[] {
  const sizeOf = schoolSizes(roster);
  const found = roster.all<{ id: string; isGone: number }>(sql`
    SELECT schoolId AS id, ${isUnlisted(sql`schoolId`)} AS isGone FROM ${rows}
    WHERE schoolId IN (SELECT id FROM base.orgs WHERE type = 'school') GROUP BY schoolId HAVING ${MAY_BE_SUSPECT}`);
  return found.map(({ id, isGone }) => {
    const school = schoolOf(roster, id);
    return {
      hold: { code: isGone ? 'school-gone' : 'school-loss', school },
      name: isGone ? `${school.name}, which the SIS no longer lists,` : school.name,
      has: sql`schoolId = :id`,
      params: { id },
      limits: { people: SMALL_GROUP_LIMIT, seats: SMALL_GROUP_LIMIT, classes: SMALL_GROUP_LIMIT },
      size: () => sizeOf(id),
    };
  });
}

function grades(roster: Roster, { rows }: Losses): Group[] {
  const found = roster.collect(sql`SELECT homeId, grade FROM ${rows} WHERE grade <> '' AND ${hasStatus('counted')}
    GROUP BY homeId, grade HAVING ${MAY_BE_SUSPECT}`);
  const homeAndGrade = sql`${HOME}, ${firstItem(sql`u.grades`)}`;
  const seats = sql`(SELECT count(*) FROM base.enrollments e CROSS JOIN base.classes c ON c.id = e.classId
    WHERE e.userId = u.id AND ${isSeat('base')})`;
  const sizeOf = sizes(
    roster,
    sql`SELECT json_array(${homeAndGrade}) AS key, count(*) AS people, sum(${seats}) AS seats
      FROM ${LIVE_PEOPLE} AND u.role = 'student' AND (${homeAndGrade}) IN ${found} GROUP BY 1`,
  );
  const groups = roster.all<{ homeId: string; grade: string; key: string }>(
    sql`SELECT *, json_array(homeId, grade) AS key FROM ${found}`,
  );
  return groups.map(({ homeId, grade, key }) => {
    const school = schoolOf(roster, homeId);
    return {
      hold: { code: 'school-loss', school, group: `grade ${grade}` },
      name: `Grade ${grade.replace(/^0/, '')} at ${school.name}`,
      who: 'students',
      has: sql`homeId = :homeId AND grade = :grade`,
      params: { homeId, grade },
      limits: { people: SMALL_GROUP_LIMIT, seats: SMALL_GROUP_LIMIT },
      size: () => sizeOf(key),
    };
  });
}

/** A delivered product's title, with its id. */
export function productName(roster: Roster, id: string): string {
  const [title] = roster.column(sql`SELECT title FROM base.resources WHERE vendorResourceId = :id`, { id });
  return `${title} (${id})`;
}

/** A product loses a seat with its link to the class, and also with the seat itself, for which `product` is empty. */
function products(roster: Roster, { rows, products: links }: Losses): Group[] {
  const linked = sql`(SELECT DISTINCT classId, product AS key FROM ${links})`;
  const sizeOf = sizes(
    roster,
    sql`SELECT key, sum(students + teachers) AS seats FROM ${linked} p
      JOIN base.classes c ON c.id = p.classId JOIN base.classSizes s USING (id) WHERE ${IS_RUNNING} GROUP BY key`,
  );
  const ids = roster.column(sql`SELECT key FROM ${rows} JOIN ${linked} USING (classId)
    WHERE ${hasStatus('counted')} AND product IN ('', key) GROUP BY key HAVING ${MAY_BE_SUSPECT}`);
  return ids.map((id) => ({
    hold: { code: 'product-loss', group: id },
    name: `The product ${productName(roster, id)}`,
    has: sql`kind = 'enrollments'
      AND (product = :id OR product = '' AND classId IN (SELECT classId FROM ${links} WHERE product = :id))`,
    params: { id },
    limits: { seats: SMALL_GROUP_LIMIT },
    size: () => sizeOf(id),
  }));
}

function district(roster: Roster, _: Losses, limits: Limits): Group[] {
  const sizeOf = sizes(
    roster,
    sql`SELECT iif(role = 'student', 'students', 'staff') AS key, count(*) AS people FROM ${LIVE_PEOPLE} GROUP BY 1`,
    sql`SELECT 'students' AS key, total(students) AS seats FROM ${RUNNING_CLASSES}
      UNION ALL SELECT 'staff', total(teachers) FROM ${RUNNING_CLASSES}`,
    sql`SELECT 'classes' AS key, count(*) AS classes FROM ${RUNNING_CLASSES}`,
  );
  const part = (key: string): Pick<Group, 'hold' | 'name' | 'size'> => ({
    hold: { code: 'file-loss', group: key },
    name: 'The district',
    size: () => sizeOf(key),
  });
  const ofPeople = { people: limitFor(limits, 'users'), seats: limitFor(limits, 'enrollments') };
  return [
    { ...part('classes'), has: sql`kind = 'classes'`, limits: { classes: limitFor(limits, 'classes') } },
    { ...part('students'), who: 'students', has: sql`userId <> '' AND isStudent`, limits: ofPeople },
    { ...part('staff'), who: 'staff', has: sql`userId <> '' AND NOT isStudent`, limits: ofPeople },
  ];
}

/** Each is called once the groups before it have been judged. */
export const GROUPS: ((roster: Roster, losses: Losses, limits: Limits) => Group[])[] = [
  schools,
  grades,
  products,
  district,
];
