import { expect, test } from 'vitest';
import { inventDistrict, toRoster } from '../../src/sandbox/district.js';

const today = '2026-10-05';

test.each([1, 60, 75, 380, 4100])('a district of %i students is whole', (students) => {
  const roster = toRoster(inventDistrict({ students, today }));
  const ids = Object.values(roster).flatMap((records) => records.map(({ id }) => id));
  expect(new Set(ids).size).toBe(ids.length);
  expect(ids.filter((id) => !/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(id))).toEqual([]);
  expect(new Set(roster.users.map(({ email }) => email)).size).toBe(roster.users.length);

  const users = new Map(roster.users.map((user) => [user.id, user]));
  const classes = new Map(roster.classes.map((section) => [section.id, section]));
  const misplaced = roster.enrollments.filter(
    ({ userId, classId, schoolId, role }) =>
      users.get(userId)?.role !== role ||
      users.get(userId)?.orgIds[0] !== schoolId ||
      classes.get(classId)?.schoolId !== schoolId,
  );
  expect(misplaced).toEqual([]);
  expect(roster.enrollments.filter(({ role }) => role === 'student')).toHaveLength(students * 7);
  const led = roster.enrollments.filter(({ primary }) => primary === 'true').map(({ classId }) => classId);
  expect(led).toEqual([...classes.keys()]);
});

test.each(['2026-07-01', '2027-01-15', '2027-06-30'])('%s lies in the year and in one semester', (day) => {
  const { sessions } = toRoster(inventDistrict({ students: 1, today: day }));
  const current = sessions.filter(({ startDate, endDate }) => startDate <= day && day < endDate);
  expect(current.map(({ type }) => type)).toEqual(['schoolYear', 'semester']);
});

test('people keep their ids into the next year, and classes do not', () => {
  const [now, next] = [today, '2027-10-05'].map((day) => toRoster(inventDistrict({ students: 30, today: day })));
  expect(next.users).toEqual(now.users);
  expect(next.classes[0].id).not.toBe(now.classes[0].id);
});

test('flaws are those of a real roster', () => {
  const { users, classes, enrollments } = toRoster(inventDistrict({ students: 100, today, flaws: true }));
  expect(users.filter(({ email }) => !email)).toHaveLength(1);
  const idle = users.filter(({ id, role }) => role !== 'administrator' && !enrollments.some((e) => e.userId === id));
  expect(idle.map(({ role }) => role)).toEqual(['student', 'guardian']);
  expect(enrollments.filter(({ userId }) => !users.some(({ id }) => id === userId))).toHaveLength(1);
  expect(enrollments.filter(({ primary }) => primary === 'true')).toHaveLength(classes.length + 1);
});
