import { literals, SENT_SCHOOLS, sql, type Sql } from '../../roster/sql.js';
import type { Roster } from '../../roster/store.js';
import { exclude } from './exclude.js';

const OTHER_ROLES = ['aide', 'counselor', 'guardian', 'parent', 'proctor', 'relative'];

/** Leaves out the orgs and roles that EasyBridge has no place for, whatever the configuration says. */
export function excludeForeignKinds(roster: Roster): void {
  // Some systems type every school as a department.
  if (!roster.any(SENT_SCHOOLS)) {
    const hosts = sql`type <> 'district' AND id IN (SELECT schoolId FROM main.classes)`;
    roster.addFindings(
      'type-repaired',
      'orgs',
      sql`SELECT id, '"' || type || '" is sent as school' AS detail FROM main.orgs WHERE sent AND ${hosts}`,
    );
    roster.amend('orgs', 'type', sql`'school'`, hosts);
  }
  exclude(roster, 'orgs', 'org-type', sql`type NOT IN ('school', 'district', '')`);
  const ignored = (roles: string[]): Sql =>
    sql`role NOT IN ('student', 'teacher') AND (role IN ${literals(roles)} OR role LIKE 'ext:%')`;
  exclude(roster, 'users', 'role-ignored', ignored(OTHER_ROLES));
  // No enrollment with such a role was ever delivered, so it is among those that have changed.
  const isForeign = ignored([...OTHER_ROLES, 'administrator']);
  exclude(roster, 'enrollments', 'role-ignored', sql`${roster.changed.includes('enrollments')} AND ${isForeign}`);
}
