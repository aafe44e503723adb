/** SQL for what a person knows a record by. Each looks in tonight's roster, and then in the baseline. */
import type { FindingCode } from '../roster/findings.js';
import type { Field, Kind } from '../roster/kinds.js';
import { hasItem, items, join, literal, lookUp, sql, type Sql } from '../roster/sql.js';
import type { Roster } from '../roster/store.js';

const FULL_NAME = sql`trim(givenName || ' ' || familyName)`;

function orId(name: Sql, id: Sql): Sql {
  return sql`coalesce(nullif(${name}, ''), ${id})`;
}

function enrollmentName(person: Sql, title: Sql): Sql {
  return sql`${person} || ' in ' || ${title}`;
}

export function nameOf(kind: Kind, id: Sql): Sql {
  const via = (field: Field, target: Kind): Sql => nameOf(target, lookUp(kind, field, id));
  switch (kind) {
    case 'users':
      return lookUp(kind, FULL_NAME, id);
    case 'orgs':
      return lookUp(kind, 'name', id);
    case 'enrollments':
      return lookUp(
        kind,
        enrollmentName(
          orId(nameOf('users', sql`userId`), sql`userId`),
          orId(nameOf('classes', sql`classId`), sql`classId`),
        ),
        id,
      );
    case 'memberships':
      return sql`${via('userId', 'users')} || ' at ' || ${via('schoolId', 'orgs')}`;
    case 'classResources':
      return sql`${via('resourceId', 'resources')} || ' for ' || ${via('classId', 'classes')}`;
    case 'courseResources':
      return sql`${via('resourceId', 'resources')} || ' for ' || ${via('courseId', 'courses')}`;
    default:
      return lookUp(kind, 'title', id);
  }
}

/** The student or staff number of the person whom a record is about. */
export function numberOf(kind: Kind, id: Sql): Sql {
  if (kind === 'users') return lookUp(kind, 'identifier', id);
  if (kind === 'enrollments' || kind === 'memberships') return lookUp(kind, numberOf('users', sql`userId`), id);
  return sql`''`;
}

/** The name and number of the record that a row `c` is about, and what a query must join to `c` for them. */
interface Naming {
  name: Sql;
  number: Sql;
  joins: Sql;
}

/**
 * For a query that names `count` records. A first upload names every enrollment, which takes half the time from narrow
 * copies of tonight's names. What those lack is looked up as usual.
 */
export function namingOf(roster: Roster, kind: Kind, count: number): Naming {
  const usual = { name: nameOf(kind, sql`c.id`), number: numberOf(kind, sql`c.id`), joins: sql`` };
  if (kind !== 'enrollments' || !roster.areMany(kind, { size: count })) return usual;
  const people = roster.tempTable(['id', 'name', 'number'], 1);
  const classes = roster.tempTable(['id', 'title'], 1);
  roster.run(sql`INSERT INTO ${people} SELECT id, ${FULL_NAME}, identifier FROM main.users`);
  roster.run(sql`INSERT INTO ${classes} SELECT id, title FROM main.classes`);
  return {
    name: sql`coalesce(${enrollmentName(sql`nullif(p.name, '')`, sql`nullif(t.title, '')`)}, ${usual.name})`,
    number: sql`coalesce(nullif(p.number, ''), ${usual.number})`,
    joins: sql`LEFT JOIN main.enrollments e ON e.id = c.id
      LEFT JOIN ${people} p ON p.id = e.userId LEFT JOIN ${classes} t ON t.id = e.classId`,
  };
}

/** The findings whose detail names another record by its id, with the words before and after that id. */
const MENTIONS: Partial<Record<FindingCode, [before: string, named: Kind, after: string]>> = {
  'several-leads': ['', 'users', ' is sent as the lead'],
  'no-lead': ['', 'users', ' is sent as the lead'],
  'shared-federated-id': ['shared with ', 'users', ''],
  'role-mismatch': ['person ', 'users', ' is enrolled as a '],
  'too-many-co-teachers': ['class ', 'classes', ''],
  'id-ambiguous': ['may be ', 'classes', ''],
  'not-a-school': ['', 'orgs', ' is not of type school'],
  'staff-without-school': ['only at ', 'orgs', ''],
};

/** A name, with the number or class code that tells it from its namesakes. An unknown record keeps its id. */
function labelOf(kind: Kind, id: Sql): Sql {
  if (kind === 'orgs')
    return sql`(SELECT group_concat(${orId(nameOf(kind, sql`s.value`), sql`s.value`)}, ', ') FROM ${items(id)} s)`;
  const number = kind === 'classes' ? lookUp(kind, 'code', id) : numberOf(kind, id);
  return sql`${orId(nameOf(kind, id), id)} || coalesce(' (' || nullif(${number}, '') || ')', '')`;
}

/** The detail of a finding `f`, with names in place of ids. A list for one school names nobody of another. */
export function describedDetail(schoolId?: Sql): Sql {
  const cases = Object.entries(MENTIONS).map(([code, [before, named, after]]) => {
    const end = after ? sql`instr(f.detail, ${literal(after)})` : sql`length(f.detail) + 1`;
    const id = sql`substr(f.detail, ${before.length + 1}, ${end} - ${before.length + 1})`;
    const isElsewhere =
      schoolId && code === 'shared-federated-id'
        ? sql`NOT ${hasItem(lookUp('users', 'orgIds', id), schoolId)}`
        : sql`false`;
    const label = sql`iif(${isElsewhere}, 'someone at another school', ${labelOf(named, id)})`;
    return sql`WHEN f.code = ${literal(code)} AND f.detail GLOB ${literal(`${before}?*${after}*`)}
      THEN ${literal(before)} || ${label} || substr(f.detail, ${end})`;
  });
  return sql`CASE ${join(cases, ' ')} ELSE f.detail END`;
}
