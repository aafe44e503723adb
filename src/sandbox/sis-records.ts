import type { SourceKind, SourceRecords, User } from '../roster/records.js';
import type { District, Roster } from './district.js';

export type Version = '1.1' | '1.2';
export type WireRecord = Record<string, unknown>;

/** Each kind's path, which is also the key of its list. */
export const PATHS: Record<SourceKind, string> = {
  orgs: 'orgs',
  sessions: 'academicSessions',
  courses: 'courses',
  classes: 'classes',
  users: 'users',
  enrollments: 'enrollments',
  resources: 'resources',
};

function ref(type: string, sourcedId: string): WireRecord | undefined {
  return sourcedId ? { href: `/${type === 'class' ? 'classe' : type}s/${sourcedId}`, sourcedId, type } : undefined;
}

function refs(type: string, ids: string[]): unknown[] {
  return ids.map((id) => ref(type, id));
}

function roles({ role, orgIds }: User, version: Version): WireRecord {
  if (version === '1.1') return { role, orgs: refs('org', orgIds) };
  const name = role === 'administrator' ? 'siteAdministrator' : role;
  return { roles: refs('org', orgIds).map((org) => ({ roleType: 'primary', role: name, org })) };
}

const FIELDS: { [K in SourceKind]: (record: SourceRecords[K], version: Version) => WireRecord } = {
  orgs: ({ name, type, identifier, parentId, address1, address2, city, state, postCode }) => ({
    name,
    type,
    identifier,
    parent: ref('org', parentId),
    metadata: { address1, address2, city, state, postCode },
  }),
  sessions: ({ title, type, startDate, endDate, schoolYear, parentId }) => ({
    title,
    type,
    startDate,
    endDate,
    schoolYear,
    parent: ref('academicSession', parentId),
  }),
  courses: (course) => ({
    title: course.title,
    courseCode: course.code,
    org: ref('org', course.orgId),
    schoolYear: ref('academicSession', course.schoolYearId),
    grades: course.grades,
    subjects: course.subjects,
    subjectCodes: course.subjectCodes,
    resources: refs('resource', course.resourceIds),
  }),
  classes: (section) => ({
    title: section.title,
    classCode: section.code,
    classType: section.type,
    location: section.location,
    course: ref('course', section.courseId),
    school: ref('org', section.schoolId),
    terms: refs('academicSession', section.termIds),
    grades: section.grades,
    subjects: section.subjects,
    subjectCodes: section.subjectCodes,
    periods: section.periods,
    resources: refs('resource', section.resourceIds),
  }),
  users: (user, version) => ({
    enabledUser: user.enabled,
    username: user.username,
    userIds: user.userIds.map((id) => ({ type: id.split(':', 1)[0], identifier: id.slice(id.indexOf(':') + 1) })),
    givenName: user.givenName,
    familyName: user.familyName,
    middleName: user.middleName,
    identifier: user.identifier,
    email: user.email,
    grades: user.grades,
    ...roles(user, version),
  }),
  enrollments: (enrollment) => ({
    role: enrollment.role,
    primary: enrollment.primary,
    user: ref('user', enrollment.userId),
    class: ref('class', enrollment.classId),
    school: ref('org', enrollment.schoolId),
    beginDate: enrollment.beginDate,
    endDate: enrollment.endDate,
  }),
  resources: ({ vendorResourceId, title, vendorId, applicationId }) => ({
    vendorResourceId,
    title,
    vendorId,
    applicationId,
  }),
};

/** A record as OneRoster's REST binding spells it. */
export function wireRecord<K extends SourceKind>(kind: K, record: SourceRecords[K], version: Version): WireRecord {
  const stamp = { sourcedId: record.id, status: 'active', dateLastModified: '2020-01-01T00:00:00.000Z' };
  return Object.assign(stamp, FIELDS[kind](record, version));
}

export function countOf(roster: District | Roster, kind: SourceKind): number {
  const records = roster[kind];
  return Array.isArray(records) ? records.length : records.count;
}

/** The JSON of one page. */
export function pageBody(
  roster: District | Roster,
  kind: SourceKind,
  { offset, limit, version = '1.1' }: { offset: number; limit: number; version?: Version },
): string {
  const length = Math.max(0, Math.min(limit, countOf(roster, kind) - offset));
  const records = Array.from({ length }, (_, index) => roster[kind].at(offset + index) as SourceRecords[SourceKind]);
  return JSON.stringify({ [PATHS[kind]]: records.map((record) => wireRecord(kind, record, version)) });
}
