import type { Changes } from '../guard/compare.js';
import { Database } from '../roster/database.js';
import { ERROR_CODES } from '../roster/findings.js';
import { KINDS, type Kind } from '../roster/kinds.js';
import { homeSchool, literals, lookUp, sql, type Schema, type Sql } from '../roster/sql.js';
import type { Roster } from '../roster/store.js';
import { describedDetail, nameOf, namingOf, numberOf } from './record-names.js';
import { SCHOOL_IDS, writeSchoolFindings } from './school-findings-write.js';
import { writeSightings, type FindingHistory, type SeenFindings } from './sightings.js';

/** A warning can apply to every enrollment; its count is exact, but so many examples are enough. Errors are all listed. */
const MOST_LISTED = 5000;

const FINDING_COLUMNS = `code TEXT, name TEXT, kind TEXT, id TEXT, detail TEXT, school TEXT, outcome TEXT, number TEXT,
  firstSeen TEXT, description TEXT`;
const FINDING_KEY = 'PRIMARY KEY (code, name, kind, id, detail)';

const SCHEMA = `
  CREATE TABLE changes (file TEXT, change TEXT, name TEXT, id TEXT, kind TEXT, school TEXT, cause TEXT, fields TEXT, lost INTEGER,
    number TEXT, PRIMARY KEY (file, change, name, id)) WITHOUT ROWID;
  CREATE TABLE findings (${FINDING_COLUMNS}, ${FINDING_KEY}) WITHOUT ROWID;
  CREATE TABLE acceptedFindings (${FINDING_COLUMNS}, schoolIds TEXT, ${FINDING_KEY}) WITHOUT ROWID;`;

/** A person's school: tonight's, or else the baseline's. */
function schoolOfPerson(id: Sql): Sql {
  const from = (schema: Schema): Sql =>
    sql`(SELECT nullif(${homeSchool(sql`orgIds`, schema)}, '') FROM ${schema}.users WHERE id = ${id})`;
  return sql`coalesce(${from('main')}, ${from('base')}, '')`;
}

function schoolOf(kind: Kind, id: Sql): Sql {
  if (kind === 'users') return schoolOfPerson(id);
  return kind === 'classes' || kind === 'enrollments' ? lookUp(kind, 'schoolId', id) : sql`''`;
}

function listChanges(roster: Roster, changes: Changes, kind: Kind): void {
  const { name, number, joins } = namingOf(roster, kind, roster.count(sql`${changes} WHERE kind = '${kind}'`));
  roster.run(sql`INSERT INTO report.changes
    SELECT file, change, ${name}, c.id, kind, ${lookUp('orgs', 'name', sql`c.school`)}, cause, fields, lost, ${number}
    FROM ${changes} c ${joins} WHERE kind = '${kind}' ORDER BY 1, 2, 3, 4`);
}

function listFindings(roster: Roster, seen: SeenFindings, isAccepted: boolean): void {
  const id = sql`f.id`;
  const outcome = sql`coalesce((SELECT outcome FROM main.fates d WHERE d.kind = f.kind AND d.id = f.id), iif(f.id = '', '', 'sent'))`;
  const among = sql`${seen} WHERE isAccepted = ${isAccepted}`;
  for (const kind of roster.column<Kind>(sql`SELECT DISTINCT kind FROM ${among}`)) {
    const schoolIds = isAccepted ? sql`, ${SCHOOL_IDS[kind] ?? sql`''`}` : sql``;
    roster.run(sql`INSERT INTO report.${isAccepted ? sql`acceptedFindings` : sql`findings`}
      SELECT code, ${nameOf(kind, id)}, kind, id, detail, ${lookUp('orgs', 'name', schoolOf(kind, id))}, ${outcome},
        ${numberOf(kind, id)}, firstSeen, ${describedDetail()} ${schoolIds}
      FROM (SELECT *, row_number() OVER (PARTITION BY code ORDER BY isNew DESC) AS place FROM ${among} AND kind = '${kind}') f
      WHERE place <= ${MOST_LISTED} OR code IN ${literals(ERROR_CODES)} ORDER BY 1, 2, 3, 4`);
  }
}

/** Writes a run's changes and findings, with names, to a file of their own that outlives the roster. */
export function writeDetails(roster: Roster, changes: Changes, path: string, history: FindingHistory): SeenFindings {
  const report = new Database(path, 'create');
  report.exec(SCHEMA);
  report.close();
  roster.attach('report', path);
  roster.exec(sql`PRAGMA report.journal_mode = OFF; PRAGMA report.synchronous = OFF`);
  // Rows are written in their order, so a cache would gain nothing.
  roster.exec(sql`PRAGMA report.cache_size = -2048`);
  for (const kind of KINDS) listChanges(roster, changes, kind);
  const seen = writeSightings(roster, history);
  roster.withSmallCache(() => {
    for (const isAccepted of [false, true]) listFindings(roster, seen, isAccepted);
    writeSchoolFindings(roster, seen);
  });
  roster.detach('report');
  return seen;
}
