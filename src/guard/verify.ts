/**
 * A second opinion on the finished roster, written from EasyBridge's guide. It shares no rule, column list or limit
 * with the checks in `steps/`, on purpose: one mistake must not be able to blind both.
 */
import type { Roster } from '../roster/store.js';
import { ConnectorError } from '../support/errors.js';

/** By a fault's code, an SQL condition that is true of a record `r` with that fault. */
type Faults = Record<string, string>;

const sent = (table: string, where = 'true'): string => `(SELECT id FROM main.${table} WHERE sent AND ${where})`;
const SCHOOLS = sent('orgs', `type = 'school'`);
const GRADES = 'IT PR PK TK KG 01 02 03 04 05 06 07 08 09 10 11 12 13 PS UG Other'.split(' ');

const anyOf = (fields: string[], isWrong: (value: string) => string): string =>
  fields.map((field) => `(${isWrong(`r."${field}"`)})`).join(' OR ');
const blank = (...fields: string[]): string => anyOf(fields, (value) => `${value} = ''`);
const quoted = (texts: string[]): string => `('${texts.join(`', '`)}')`;
const noneOf = (field: string, ...choices: string[]): string => `r."${field}" NOT IN ${quoted(choices)}`;
const notDays = (...fields: string[]): string =>
  anyOf(fields, (value) => `${value} <> '' AND date(${value}, '+0 days') IS NOT ${value}`);
const dangles = (field: string, targets: string): string => `r.${field} <> '' AND r.${field} NOT IN ${targets}`;

/** Each distinct list of a field is judged once, by counting the `item`s in it that meet a condition. */
function listHas(table: string, field: string, condition: string, moreThan = 0): string {
  return `r.${field} IN (
    WITH RECURSIVE split (list, item, rest) AS (
      SELECT DISTINCT ${field}, NULL, ${field} || ',' FROM main.${table} WHERE sent AND ${field} <> ''
      UNION ALL
      SELECT list, substr(rest, 1, instr(rest, ',') - 1), substr(rest, instr(rest, ',') + 1) FROM split WHERE rest <> '')
    SELECT list FROM split WHERE item NOT NULL AND ${condition} GROUP BY list HAVING count(*) > ${moreThan})`;
}

const unknownGrade = (table: string): string => listHas(table, 'grades', `item NOT IN ${quoted(GRADES)}`);

function productLinkFaults(field: string, table: string): Faults {
  return { 'broken-link': `r.${field} NOT IN ${sent(table)} OR r.resourceId NOT IN ${sent('resources')}` };
}

const RECORD_FAULTS: Record<string, Faults> = {
  orgs: {
    'missing-value': blank('name'),
    'bad-choice': noneOf('type', 'school', 'district'),
    'broken-link': dangles('parentId', sent('orgs')),
  },
  sessions: {
    'missing-value': blank('title', 'startDate', 'endDate'),
    'bad-choice': noneOf('type', 'term', 'gradingPeriod', 'semester', 'schoolYear'),
    'bad-date': `${notDays('startDate', 'endDate')} OR length(r.schoolYear) <> 4 OR r.schoolYear GLOB '*[^0-9]*'`,
    'dates-reversed': 'r.startDate > r.endDate',
    'broken-link': dangles('parentId', sent('sessions')),
  },
  courses: {
    'missing-value': blank('title', 'orgId'),
    'bad-choice': unknownGrade('courses'),
    'broken-link': `${dangles('orgId', sent('orgs'))} OR ${dangles('schoolYearId', sent('sessions'))}`,
  },
  classes: {
    'missing-value': blank('title', 'courseId', 'schoolId', 'termIds'),
    'bad-choice': `${noneOf('type', 'homeroom', 'scheduled')} OR ${unknownGrade('classes')}`,
    'broken-link': `${dangles('courseId', sent('courses'))} OR ${dangles('schoolId', sent('orgs'))}
      OR ${listHas('classes', 'termIds', `item NOT IN ${sent('sessions')}`)}`,
    'not-a-school': `r.schoolId NOT IN ${SCHOOLS}`,
  },
  users: {
    'missing-value': blank('orgIds', 'username', 'givenName', 'familyName'),
    'missing-federated-id': blank('federatedId'),
    'bad-federated-id': `instr(r.federatedId, '{') OR instr(r.federatedId, '}') OR instr(r.federatedId, ',')`,
    'bad-choice': `${noneOf('role', 'student', 'teacher', 'administrator')} OR ${noneOf('enabled', 'true', 'false')}
      OR ${unknownGrade('users')}`,
    'broken-link': listHas('users', 'orgIds', `item NOT IN ${sent('orgs')}`),
    'too-many-schools': listHas('users', 'orgIds', `item IN ${SCHOOLS}`, 20),
  },
  enrollments: {
    'missing-value': blank('classId', 'userId'),
    'broken-link': `r.classId NOT IN ${sent('classes')}`,
  },
  resources: {
    'missing-value': blank('vendorResourceId', 'title'),
    'bad-choice': `${noneOf('vendorId', 'savvas')} OR ${noneOf('applicationId', 'easybridge')}`,
  },
  classResources: productLinkFaults('classId', 'classes'),
  courseResources: productLinkFaults('courseId', 'courses'),
  memberships: {
    'missing-value': blank('beginDate'),
    'bad-date': notDays('beginDate', 'endDate'),
    'broken-link': `r.schoolId NOT IN ${SCHOOLS} OR r.userId NOT IN ${sent('users')}`,
  },
};

/** Millions of enrollments have only a few hundred combinations of these fields, so each combination is judged once. */
const ENROLLMENT_TERMS = {
  fields: 'schoolId, role, "primary", beginDate, endDate',
  faults: {
    'missing-value': blank('schoolId'),
    'bad-choice': `${noneOf('role', 'student', 'teacher')} OR ${noneOf('primary', '', 'true', 'false')}`,
    'bad-date': notDays('beginDate', 'endDate'),
    'dates-reversed': `r.endDate <> '' AND r.beginDate > r.endDate`,
    'not-a-school': `r.schoolId NOT IN ${SCHOOLS}`,
  },
};

const TEACHING = `main.enrollments WHERE sent AND role = 'teacher'`;

/** Faults that lie between records. Each query gives the id of a person or class that has the fault. */
const JOINT_FAULTS: [code: string, table: string, select: string][] = [
  [
    'broken-link',
    'users',
    `SELECT userId FROM (SELECT DISTINCT userId FROM main.enrollments WHERE sent LIMIT -1) e
     WHERE NOT EXISTS (SELECT 1 FROM main.users WHERE id = e.userId AND sent)`,
  ],
  [
    'role-mismatch',
    'users',
    `SELECT id FROM main.users WHERE role = 'student' AND id IN (SELECT userId FROM ${TEACHING}) UNION ALL
     SELECT id FROM main.users u WHERE sent AND role <> 'student'
       AND EXISTS (SELECT 1 FROM main.enrollments WHERE userId = u.id AND sent AND role = 'student')`,
  ],
  // The key is made afresh from what is sent: the stored `loginKey` is the checks' own, and could be out of step.
  [
    'shared-federated-id',
    'users',
    `SELECT min(id) FROM main.users WHERE sent
     GROUP BY iif(length(federatedId) = octet_length(federatedId), lower(federatedId), fold(federatedId))
     HAVING count(*) > 1`,
  ],
  ['too-many-schools', 'users', 'SELECT userId FROM main.memberships WHERE sent GROUP BY userId HAVING count(*) > 20'],
  ['several-leads', 'classes', `SELECT classId FROM ${TEACHING} GROUP BY classId HAVING sum("primary" = 'true') > 1`],
  [
    'too-many-co-teachers',
    'classes',
    `SELECT classId FROM ${TEACHING} GROUP BY classId HAVING sum("primary" <> 'true') > 24`,
  ],
];

export function verifyFailed(fault: string): ConnectorError {
  return new ConnectorError(
    'verify-failed',
    `The finished upload ${fault}. This is a bug in connector; nothing was sent.`,
    'Report it with this message. EasyBridge keeps the last delivery meanwhile.',
  );
}

function verifyRecords(roster: Roster, table: string, ownFaults: Faults): void {
  // A membership's id is made of two others.
  const badId = `r.id = '' OR length(r.id) > ${table === 'memberships' ? 511 : 255}`;
  const cases = Object.entries({ 'bad-id': badId, ...ownFaults }).map(([code, when]) => `WHEN ${when} THEN '${code}'`);
  const found = roster.get<{ id: string; fault: string }>(
    `SELECT id, CASE ${cases.join(' ')} END AS fault FROM main.${table} r WHERE sent AND fault NOT NULL LIMIT 1`,
  );
  if (found) throw verifyFailed(`breaks the rule ${found.fault} at ${table} ${found.id}`);
}

function verifyEnrollmentTerms(roster: Roster): void {
  const { fields, faults } = ENROLLMENT_TERMS;
  // `LIMIT -1` stops SQLite from testing the rows before it has dropped the repeats.
  const combinations = `(SELECT DISTINCT ${fields} FROM main.enrollments WHERE sent LIMIT -1) r`;
  const isAnyFaulty = roster.any(`${combinations} WHERE ${Object.values(faults).join(' OR ')}`);
  if (isAnyFaulty) verifyRecords(roster, 'enrollments', faults);
}

/** Throws at the first of EasyBridge's rules that a sent record breaks. The steps should have left no such record. */
export function verifyRoster(roster: Roster): void {
  for (const [table, faults] of Object.entries(RECORD_FAULTS)) verifyRecords(roster, table, faults);
  verifyEnrollmentTerms(roster);
  for (const [code, table, select] of JOINT_FAULTS) {
    const [id] = roster.withSmallCache(() => roster.column(`${select} LIMIT 1`));
    if (id !== undefined) throw verifyFailed(`breaks the rule ${code} at ${table} ${id}`);
  }
}
