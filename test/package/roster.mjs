/** The smallest invented district, in a school year that surrounds today. */
export function* pages(familyName) {
  const day = (offset) => new Date(Date.now() + offset * 86_400_000).toISOString().slice(0, 10);
  const [startDate, endDate] = [day(-100), day(200)];
  const person = (id, role) => ({
    id,
    role,
    orgIds: ['school'],
    givenName: 'Alex',
    familyName,
    username: id,
    email: `${id}@example.org`,
  });
  const roster = {
    orgs: [
      { id: 'district', name: 'Maple Falls', type: 'district' },
      { id: 'school', name: 'Maple Falls High', type: 'school', parentId: 'district' },
    ],
    sessions: [
      { id: 'year', title: 'This year', type: 'schoolYear', startDate, endDate, schoolYear: endDate.slice(0, 4) },
    ],
    courses: [{ id: 'algebra', title: 'Algebra 1', orgId: 'school' }],
    classes: [{ id: 'algebra-a', title: 'Algebra 1 A', courseId: 'algebra', schoolId: 'school', termIds: ['year'] }],
    users: [person('teacher-1', 'teacher'), { ...person('student-1', 'student'), grades: ['09'] }],
    enrollments: ['teacher', 'student'].map((role) => ({
      id: `algebra-a-${role}`,
      classId: 'algebra-a',
      schoolId: 'school',
      userId: `${role}-1`,
      primary: String(role === 'teacher'),
      role,
    })),
  };
  for (const [kind, records] of Object.entries(roster)) yield { type: 'page', kind, records };
}
