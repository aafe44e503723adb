import type { Column } from '../../formats/columns.js';
import { ONEROSTER_TABLES } from '../../formats/oneroster/tables.js';
import { MAX_ID_LENGTH, type FindingCode } from '../../roster/findings.js';
import { fieldWords, isStored, LINKS, type Field, type Kind, type Link } from '../../roster/kinds.js';
import {
  anyItem,
  column,
  items,
  join,
  linkTargets,
  listWhere,
  literal,
  literals,
  sql,
  type Sql,
} from '../../roster/sql.js';

/** A rule on one record, as SQL over its table. */
export interface RecordRule {
  code: FindingCode;
  /** True of a record that breaks the rule. */
  broken: Sql;
  detail: Sql;
  /** Set on a link's rule: the record may only be following another out of the upload. */
  link?: Link;
  /** It reads other records too, so a record that has not changed may have come to break it. */
  readsOthers?: boolean;
  /** Broken only before `repairLinks` has run. */
  repairable?: boolean;
}

/** SQLite turns 30 February into a day in March, and anything unreadable into null. */
function notADate(field: Sql | Field): Sql {
  return sql`date(${field}) IS NOT ${field}`;
}

/** A number as a spreadsheet rounds it, such as `1.23E+11`, alone or in a list. `instr` spares most values the search. */
export function isRounded(value: Sql): Sql {
  return sql`instr(${value}, '+') AND EXISTS (
    SELECT 1 FROM ${items(value)} WHERE ltrim(value) GLOB '[0-9]*' AND ltrim(value, ' 0123456789.') GLOB '[Ee]+[0-9]*'
      AND ltrim(value, ' 0123456789.Ee+') = '')`;
}

/**
 * Limits a rule to values that EasyBridge does not have yet. It is for what EasyBridge accepts although it is surely a
 * mistake: to hold that against a delivered record would delete the record.
 */
function unlessDelivered(kind: Kind, field: Field, broken: Sql): Sql {
  const delivered = sql`SELECT 1 FROM base.${kind} b WHERE b.id = ${kind}.id AND b.sent AND b."${field}" = ${kind}."${field}"`;
  return sql`(${broken}) AND NOT EXISTS (${delivered})`;
}

/** No calendar has a year 0, and the legacy format writes an end as the day before. */
function isTooEarly(field: Field): Sql {
  return sql`${column(field)} < ${literal(field === 'endDate' ? '0001-01-02' : '0001-01-01')}`;
}

function columnRules(kind: Kind, { field, required, type, choices }: Column): RecordRule[] {
  if (!isStored(kind, field) || field === 'id') return [];
  const [value, words] = [column(field), literal(fieldWords(field))];
  const repairable = LINKS.some((link) => link.kind === kind && link.field === field && link.repairable);
  const rules: RecordRule[] = [];
  const wrong = (code: FindingCode, broken: Sql): number =>
    rules.push({ code, broken: sql`${value} <> '' AND ${broken}`, detail: sql`${words} || ' "' || ${value} || '"'` });
  if (required)
    rules.push({ code: 'missing-value', broken: sql`${value} = ''`, detail: sql`'no ' || ${words}`, repairable });
  if (choices) wrong('bad-choice', sql`${value} NOT IN ${literals(choices)}`);
  if (type === 'boolean') wrong('bad-choice', sql`${value} NOT IN ('true', 'false')`);
  if (type === 'date')
    wrong('bad-date', sql`(${notADate(value)} OR ${unlessDelivered(kind, field, isTooEarly(field))})`);
  if (type === 'year') wrong('bad-date', sql`${value} NOT GLOB '[0-9][0-9][0-9][0-9]'`);
  return rules;
}

function unmetLink(link: Link, among: Sql): Sql {
  const { kind, field, target, list } = link;
  if (list) return listWhere(kind, field, sql`NOT ${anyItem(sql`value IN ${linkTargets(link)}`)}`, among);
  // Enrollments are indexed by person, so each person is looked up once, in order.
  if (target === 'users')
    return listWhere(kind, field, sql`NOT EXISTS (SELECT 1 FROM main.users u WHERE u.id = list AND u.sent)`, among);
  return sql`${field} NOT IN ${linkTargets(link)}`;
}

function linkRule(link: Link, among: Sql): RecordRule {
  const { field, repairable } = link;
  const detail = sql`${literal(fieldWords(field))} || ' ' || ${field} || ' is not in the SIS'`;
  const broken = sql`${field} <> '' AND ${unmetLink(link, among)}`;
  return { code: 'broken-link', broken, detail, link, repairable, readsOthers: true };
}

function reversed(start: Field): RecordRule {
  const broken = sql`endDate <> '' AND endDate < ${start} AND NOT (${notADate(start)} OR ${notADate('endDate')})`;
  return { code: 'dates-reversed', broken, detail: sql`${start} || ' to ' || endDate` };
}

/** Why the pull emptied a person's login, or null: see load/identity.ts. */
function loginFault(code: 'bad-federated-id' | 'directory-row'): Sql {
  return sql`(SELECT f.detail FROM main.findings f WHERE f.kind = 'users' AND f.id = users.id AND f.code = ${literal(code)})`;
}
const [LOGIN_FAULT, DIRECTORY_FAULT] = [loginFault('bad-federated-id'), loginFault('directory-row')];

const OWN_RULES: Partial<Record<Kind, RecordRule[]>> = {
  sessions: [reversed('startDate')],
  classes: [
    {
      code: 'not-a-school',
      broken: sql`schoolId IN (SELECT id FROM main.orgs WHERE type NOT IN ('school', ''))`,
      detail: sql`schoolId || ' is not of type school'`,
      readsOthers: true,
    },
  ],
  users: [
    {
      code: 'missing-federated-id',
      broken: sql`federatedId = '' AND ${LOGIN_FAULT} IS NULL AND ${DIRECTORY_FAULT} IS NULL`,
      detail: sql`iif(email = '', 'no e-mail address', '')`,
    },
    {
      code: 'directory-row',
      broken: sql`federatedId = '' AND ${DIRECTORY_FAULT} IS NOT NULL`,
      detail: DIRECTORY_FAULT,
    },
    {
      code: 'bad-federated-id',
      broken: sql`federatedId GLOB '*[{},]*' OR federatedId = '' AND ${LOGIN_FAULT} IS NOT NULL`,
      detail: sql`coalesce(${LOGIN_FAULT}, '')`,
    },
  ],
  enrollments: [
    reversed('beginDate'),
    {
      code: 'role-mismatch',
      // Staff and their enrollments are few, so neither side searches the students for each row.
      broken: sql`CASE role
        WHEN 'student' THEN userId IN (SELECT id FROM main.users WHERE sent AND role <> 'student')
        WHEN 'teacher' THEN EXISTS (SELECT 1 FROM main.users u WHERE u.id = userId AND u.sent AND u.role = 'student') END`,
      detail: sql`'person ' || userId || ' is enrolled as a ' || role`,
      readsOthers: true,
    },
  ],
};

/**
 * EasyBridge's rules for one kind of record. Those on single values follow from the format's table of columns. Those on
 * links are for the records that meet `among`.
 */
export function rulesFor(kind: Kind, among: Sql): RecordRule[] {
  if (kind === 'memberships') return [];
  const standsInLists = kind === 'orgs' || kind === 'sessions';
  const badId = join(
    [
      sql`length(id) > ${MAX_ID_LENGTH}`,
      unlessDelivered(kind, 'id', isRounded(sql`${kind}.id`)),
      ...(standsInLists ? [sql`instr(id, ',')`] : []),
    ],
    ' OR ',
  );
  return [
    { code: 'bad-id', broken: badId, detail: sql`''` },
    ...ONEROSTER_TABLES[kind].columns.flatMap((one) => columnRules(kind, one)),
    ...(OWN_RULES[kind] ?? []),
    ...LINKS.filter((link) => link.kind === kind).map((link) => linkRule(link, among)),
  ];
}

/** One condition for all of some rules, so that a table is read once. */
export function anyBroken(rules: RecordRule[]): Sql {
  return join(
    rules.map(({ broken }) => sql`(${broken})`),
    ' OR ',
  );
}
