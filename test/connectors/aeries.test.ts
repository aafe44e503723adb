import { describe, expect, test } from 'vitest';
import aeries from '../../connectors/aeries/index.js';
import { sendJson } from '../../src/sandbox/sis-server.js';
import { complaints, failure, pull, smallRoster } from '../source/pull.js';
import { fakeAeriesNative, fakeAeriesOneRoster } from './fakes/aeries.js';

const roster = smallRoster();
const byId = (records, id) => records.find((record) => record.id === id);

function refuse(fake, path, status) {
  fake.intercept = ({ url }, response) => url.pathname.endsWith(path) && (sendJson(response, status, {}), true);
}

describe('OneRoster', () => {
  test("a blank elementary title becomes the lead teacher's name", async () => {
    const { settings } = await fakeAeriesOneRoster(roster);
    const { classes } = (await pull(aeries, { ...settings, url: `${settings.url}/ims/oneroster/v1p1` })).roster;
    const lead = byId(roster.users, roster.enrollments.find(({ primary }) => primary === 'true').userId);
    expect(byId(classes, roster.classes[0].id).title).toBe(`${lead.givenName} ${lead.familyName}`);
    expect(byId(classes, roster.classes[7].id).title).toBe(roster.classes[7].title);
  });

  test("Aeries' usual mistakes are named", async () => {
    const { fake, settings } = await fakeAeriesOneRoster(roster);
    expect((await failure(pull(aeries, { ...settings, url: fake.origin }))).fix).toMatch(/sub-directory/);
    expect(complaints(aeries, { url: settings.url, certificate: 'abcd1234' }).certificate).toMatch(/api: native/);
    refuse(fake, '/classes', 401);
    expect((await failure(pull(aeries, settings))).fix).toMatch(/Master Schedule/);
  });
});

describe('native', () => {
  async function native() {
    const { fake, lists, settings } = await fakeAeriesNative(roster);
    const read = async (more = {}, context = {}) => {
      const result = await pull(aeries, { ...settings, ...more }, context);
      return { ...result.roster, findings: result.findings };
    };
    const [students, sections, rows] = ['students', 'sections', 'classes'].map((name) => lists[`schools/2/${name}`]);
    return { fake, lists, read, students, sections, rows, number: students[0].StudentID };
  }

  test('a year that Aeries lacks is refused, and every request names the year', async () => {
    const { fake, read } = await native();
    expect((await failure(read({}, { schoolYear: 2028 }))).message).toMatch(/2027–28.*2026-2027, 2025-2026/);
    fake.requests.length = 0;
    await read({}, { schoolYear: 2026 });
    expect(new Set(fake.requests.map(({ url }) => url.searchParams.get('DatabaseYear')))).toEqual(new Set(['2025']));
  });

  test("ids follow Aeries' own, with or without the year", async () => {
    const { read, number } = await native();
    expect(byId((await read()).enrollments, `2_STU_${number}_1_2027`)).toMatchObject({
      classId: '2_1_2027',
      endDate: '2027-07-01',
    });
    expect(byId((await read({ yearSuffix: false })).classes, '2_1')).toMatchObject({ termIds: ['2_Y'] });
  });

  test('a student and a teacher with one number stay two people', async () => {
    const { lists, read, number } = await native();
    lists.staff.push({ ...lists.staff[0], ID: number });
    const { users } = await read();
    expect([byId(users, `STU_${number}`).role, byId(users, `TCH_${number}`).role]).toEqual(['student', 'teacher']);
  });

  test('elementary classes come from teacher records', async () => {
    const { lists, read } = await native();
    const [lead, second] = lists.staff.map(({ ID }) => ID);
    lists.schools[1].ScheduleType = 'Elementary';
    lists['schools/1/teachers'] = [0, 42, 43].map((TeacherNumber) => ({
      TeacherNumber,
      DisplayName: 'Rowe',
      StaffID1: lead,
      StaffID2: second,
      StaffID3: 0,
    }));
    for (const student of lists['schools/1/students'].slice(1)) student.HomeRoomTeacherNumber = '42';
    const [stray] = lists['schools/1/students'];
    stray.HomeRoomTeacherNumber = '44';
    const { classes, courses, enrollments, findings } = await read();
    expect(findings.at(-1).message).toMatch(`inactive or missing: 1 student (STU_${stray.StudentID})`);
    const homeroom = {
      id: '1_TN_42_2027',
      title: 'Rowe',
      type: 'homeroom',
      courseId: `TCH_${lead}`,
      termIds: ['1_Y_2027'],
      grades: ['03'],
    };
    expect(classes.filter(({ schoolId }) => schoolId === '1')).toMatchObject([homeroom]);
    expect(byId(courses, `TCH_${lead}`)).toBeDefined();
    const seats = enrollments.filter(({ classId }) => classId === homeroom.id);
    expect(seats.map(({ role, primary }) => primary ?? role)).toEqual([
      'true',
      'false',
      'student',
      'student',
      'student',
    ]);
  });

  test('a student at two schools is one user, in the grade of the school with most classes', async () => {
    const { lists, read, students, number } = await native();
    lists['schools/1/students'].push({ ...students[0], Grade: 5, InactiveStatusCode: ' ' });
    lists['schools/3/students'].push({ ...students[0], InactiveStatusCode: 'I' });
    lists['schools/3/classes'].push({ StudentID: number, SectionNumber: 1 });
    const { users, enrollments } = await read();
    expect(users.filter(({ id }) => id === `STU_${number}`)).toMatchObject([{ orgIds: ['1', '2'], grades: ['08'] }]);
    expect(enrollments.filter(({ userId }) => userId === `STU_${number}`)).toHaveLength(7);
  });

  test.each([
    [['2026-08-17 2026-09-04'], '2026-08-17 2026-09-05'],
    [['2026-08-17 2026-09-04', '2026-09-20 2026-10-05', '2027-01-04 2027-06-04'], '2026-09-20 2026-10-06'],
    [['2026-08-17 2026-09-04', '2027-03-01 2027-06-04', '2027-01-04 2027-02-01'], '2027-01-04 2027-02-02'],
    [['2026-08-17 2026-08-20', '2026-09-01 2026-09-04'], '2026-09-01 2026-09-05'],
  ])('of the class rows %j, %s is kept', async (spans, kept) => {
    const { read, rows, number } = await native();
    const dated = spans
      .map((span) => span.split(' '))
      .map(([DateStarted, DateEnded]) => ({ ...rows[0], DateStarted, DateEnded }));
    rows.splice(0, 1, ...dated);
    const seats = (await read()).enrollments.filter(({ id }) => id === `2_STU_${number}_1_2027`);
    expect(seats.map(({ beginDate, endDate }) => `${beginDate} ${endDate}`)).toEqual([kept]);
  });

  test('closed sections, block periods, missing terms and former staff', async () => {
    const { lists, read, sections } = await native();
    lists.schools[2].Terms = lists.schools[2].Terms.slice(1);
    sections[0].InactiveStatusCode = 'I';
    Object.assign(sections[1], { Semester: '3', PeriodBlock: 2 });
    lists.staff.find(({ ID }) => ID === sections[2].SectionStaffMembers[0].StaffID).InactiveStatusCode = 'I';
    const { sessions, classes, enrollments, findings } = await read();
    const roles = (id) => new Set(enrollments.filter(({ classId }) => classId === id).map(({ role }) => role));
    expect([byId(classes, '2_1_2027'), roles('2_1_2027'), roles('2_3_2027')]).toEqual([
      undefined,
      new Set(),
      new Set(['student']),
    ]);
    expect(byId(classes, '2_2_2027')).toMatchObject({ periods: ['2', '3'], termIds: ['2_Y_2027'] });
    expect(byId(sessions, '2_Y_2027')).toMatchObject({
      type: 'schoolYear',
      startDate: '2026-07-01',
      endDate: '2027-07-01',
    });
    expect(findings.map(({ message }) => message).join()).toMatch(/\(999\).*\(2_2_2027\)/);
  });

  test('grades, names, user names and schools can be chosen', async () => {
    const { read, students } = await native();
    [-2, -1, 0, 15].forEach((Grade, index) => Object.assign(students[index], { Grade, FirstNameAlias: 'Al' }));
    const { orgs, users } = await read({ schools: ['02'], grades: { '-1': 'PK' }, aliases: true, username: 'id' });
    expect(orgs.map(({ id }) => id)).toEqual(['0', '2']);
    expect(users.slice(0, 4).flatMap(({ grades }) => grades)).toEqual(['PR', 'PK', 'KG', 'UG']);
    expect(users[0]).toMatchObject({ givenName: 'Al', username: String(students[0].StudentID) });
    expect((await failure(read({ schools: [7] }))).fix).toMatch(/1, 2, 3, 999/);
  });

  test('an unreadable student is reported and keeps the classes', async () => {
    const { read, students, number } = await native();
    students[0].LastName = {};
    const { enrollments, findings } = await read();
    expect(findings).toContainEqual({
      type: 'unreadable',
      kind: 'users',
      id: `STU_${number}`,
      reason: 'LastName is not text',
    });
    expect(enrollments).toHaveLength(roster.enrollments.length);
  });

  test('a student who is only in class rows is reported', async () => {
    const { read, students, number } = await native();
    students.shift();
    expect((await read()).findings[0].message).toMatch(`not among its students: 1 student (STU_${number})`);
  });

  test('a missing permission, or a school whose students are not found, fails', async () => {
    const { fake, read } = await native();
    refuse(fake, '/sections', 401);
    expect((await failure(read())).fix).toMatch(/Master Schedule/);
    refuse(fake, '/2/students', 404);
    expect((await failure(read())).code).toBe('source-incomplete');
  });
});
