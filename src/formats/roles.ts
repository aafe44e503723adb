import type { Day } from '../calendar/dates.js';
import { plainName } from './cells.js';

/** One of the roles that OneRoster 1.2 gives a user. */
export interface Role {
  role: string;
  roleType: string;
  orgId: string;
  endDate: string;
}

/** The roles that get an account come first: a teacher who is also a parent is a teacher. */
const BY_RANK = ['teacher', 'student', 'administrator', 'aide'];

function roleIn11(role: string): string {
  const name = plainName(role);
  return name.endsWith('administrator') || name === 'principal' ? 'administrator' : role.toLowerCase();
}

function rankOf(role: string): number {
  return BY_RANK.includes(role) ? BY_RANK.indexOf(role) : BY_RANK.length;
}

/** OneRoster 1.1's one role and list of orgs. Roles that have ended count only if there are no others. */
export function flattenRoles(roles: Role[], today: Day = ''): { role: string; orgIds: string[] } {
  const running = roles.filter(({ endDate }) => !endDate || endDate > today);
  const held = (running.length > 0 ? running : roles).map((one) => ({ ...one, role: roleIn11(one.role) }));
  const withAccount = held.filter(({ role }) => BY_RANK.includes(role));
  const counted = withAccount.length > 0 ? withAccount : held;
  const isSecondary = ({ roleType }: Role): number => Number(roleType === 'secondary');
  // A student who helps as a teacher must not get a teacher's account.
  const student = counted.find((one) => one.role === 'student' && !isSecondary(one));
  const chosen = student ?? counted.toSorted((a, b) => rankOf(a.role) - rankOf(b.role))[0];
  return { role: chosen?.role ?? '', orgIds: [...new Set(counted.map(({ orgId }) => orgId).filter(Boolean))] };
}
