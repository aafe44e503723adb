import { describe, expect, it } from 'vitest';
import { readRosterFiles } from '../../src/formats/read-roster.js';
import { LEGACY, collect, edit, mapFiles, without, writeFolder } from './exports.js';

const read = (files, options) => collect(readRosterFiles(writeFolder(files), { today: '2026-10-01', ...options }));
const people = ({ users }) => users.map(({ id, role, orgIds, grades }) => [id, role, ...orgIds, ...grades].join(' '));
const ids = (records) => records.map((record) => record.id);

it('makes ends exclusive, and names a school year by its end', async () => {
  const { sessions, classes, enrollments } = await read(LEGACY);
  expect(sessions.map(({ type, startDate, endDate, schoolYear }) => [type, startDate, endDate, schoolYear])).toEqual([
    ['schoolYear', '2026-08-17', '2027-06-05', '2027'],
    ['term', '2026-08-17', '2027-01-01', '2027'],
    ['term', '2027-01-04', '2027-06-05', '2027'],
  ]);
  expect(classes.map((one) => one.termIds)).toEqual([[sessions[1].id], [sessions[2].id]]);
  expect(enrollments[0]).toMatchObject({ userId: '701', schoolId: '0042', primary: 'true', endDate: '2027-01-01' });
});

it('gives sections of one course one course, with ids that other rows do not affect', async () => {
  const all = await read(LEGACY);
  expect(all.courses).toMatchObject([{ id: all.classes[0].courseId, title: 'Algebra 1', code: 'ALG1', orgId: '0042' }]);
  const spring = await read(edit(LEGACY, 'PIF_SECTION.txt', /"c1".*\r\n/, ''));
  expect(spring.classes).toEqual([all.classes[1]]);
});

it('takes schools from sections, assignments and running enrollments, else the district', async () => {
  const roster = await read(LEGACY);
  expect(people(roster)).toEqual([
    '701 teacher 0042',
    '702 administrator 0043',
    '9001 student 0042 08',
    '9002 student 0042',
  ]);
  expect(roster.users[2]).toMatchObject({ givenName: 'Zoë', federatedId: 'zoe.sso', identifier: '9001' });
  expect(people(await read(without(LEGACY, 'ENROLLMENT.txt', 'ASSIGNMENT.txt')))).toContain('702 teacher d1');
});

it('reads columns in any order, unquoted, with LF and lower-case file names', async () => {
  const plain = mapFiles(LEGACY, (name, text) => [name, text.replace(/Algebra, /g, 'Algebra ')]);
  const reverse = (line) => line.replaceAll('"', '').split(',').reverse().join();
  const scripted = mapFiles(plain, (name, text) => [name.toLowerCase(), text.split('\r\n').map(reverse).join('\n')]);
  expect(await read(scripted)).toEqual(await read(plain));
});

it('reports a section whose dates make no term', async () => {
  const roster = await read(edit(LEGACY, 'PIF_SECTION.txt', '2026-12-31', 'soon'));
  expect(roster.unreadable).toMatchObject([{ id: 'c1', reason: 'PIF_SECTION.txt, line 2: date_end is not a date.' }]);
});

it('takes no notice of birth dates', async () => {
  const withDob = edit(edit(LEGACY, 'STUDENT.txt', 'email', 'dob'), 'STUDENT.txt', 'zoe@example.org', '1/2/2013');
  const roster = await read(edit(withDob, 'STUDENT.txt', 'bo@example.org', '#######'));
  expect(ids(roster.users)).toEqual(['701', '702', '9001', '9002']);
});

it('warns of ids that were formatted as numbers', async () => {
  const { notice } = await read(edit(LEGACY, 'STUDENT.txt', /"(900\d)"/g, '"$1.0"'));
  expect(notice).toMatchObject([{ message: expect.stringContaining('student_code holds formatted numbers') }]);
});

it('refuses an export without a required file', async () => {
  await expect(read(without(LEGACY, 'STUDENT.txt'))).rejects.toThrow(/lacks STUDENT.txt/);
});

describe('codes that stand in two files', () => {
  const shared = mapFiles(LEGACY, (name, text) => [name, text.replaceAll('"9001"', '"701"')]);

  it('never join two enrollments, or a district and its school', async () => {
    const roster = await read(mapFiles(LEGACY, (name, text) => [name, text.replaceAll('"d1"', '"0042"')]));
    expect(ids(roster.enrollments)).toEqual(['staff-1', 'staff-2', '1', '2']);
    expect(ids(roster.orgs)).toEqual(['district-0042', '0042', '0043']);
    expect([roster.orgs[0].legacyCode, roster.enrollments[0].legacyCode]).toEqual(['0042', '1']);
    expect(roster.orgs[1].parentId).toBe('district-0042');
  });

  it.each([
    [{}, ['staff-701', '702', '701', '9002'], ['staff-701', 'staff-701', '701', '9002']],
    [{ prefixStaffCodes: ['*'] }, ['staff-701', 'staff-702', '701', '9002'], ['staff-701', 'staff-701', '701', '9002']],
    [{ prefixStudentCodes: ['701'] }, ['701', '702', 'student-701', '9002'], ['701', '701', 'student-701', '9002']],
  ])('never merge two people (%j)', async (options, users, enrolled) => {
    const roster = await read(shared, options);
    expect(ids(roster.users)).toEqual(users);
    expect(roster.enrollments.map((one) => one.userId)).toEqual(enrolled);
  });

  it('are refused if the prefix would make another clash', async () => {
    const clash = edit(shared, 'STUDENT.txt', '"9002"', '"staff-701"');
    await expect(read(clash)).rejects.toMatchObject({ code: 'shared-code' });
  });
});
