import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { registry } from '../../connectors/index.js';
import { loadConfig } from '../../src/config/load.js';
import { runNight } from '../../src/night/night.js';
import { readUpload, type Upload } from '../helpers/district.js';
import { tempFolder } from '../helpers/folders.js';
import { enrollment, findings, ids, person, row, section, smallDistrict } from '../helpers/small-roster.js';

const accounts = (upload: Upload, login: string) =>
  upload['users.csv'].filter(({ userIds }) => userIds === `{Fed:${login}@example.org}`);
const seats = (upload: Upload, userId: string) =>
  upload['enrollments.csv'].filter(({ userSourcedId }) => userSourcedId === userId);
const classesOf = (upload: Upload, userId: string) =>
  seats(upload, userId)
    .map(({ classSourcedId }) => classSourcedId)
    .sort();
const leadsOf = (upload: Upload, classId: string) =>
  upload['enrollments.csv']
    .filter(({ classSourcedId, primary }) => classSourcedId === classId && primary === 'true')
    .map(({ userSourcedId }) => userSourcedId);

describe.each(['first', 'last'])('one account with all its classes, when the other row comes %s', (place) => {
  function withRow(kind: 'users' | 'enrollments', record: object, district = smallDistrict()) {
    (district.roster[kind] as object[])[place === 'first' ? 'unshift' : 'push'](record);
    return district;
  }

  test('a row per school', async () => {
    const district = withRow('users', person('t2', 'teacher', ['B'], { id: 't2-at-B' }));
    district.add('enrollments', enrollment('t2-at-B', 'b1', { primary: 'false' }));
    const { upload, run } = await district.deliver();
    expect(accounts(upload, 't2')).toMatchObject([{ sourcedId: 't2', orgSourcedIds: 'A,B' }]);
    expect(classesOf(upload, 't2')).toEqual(['a2', 'b1']);
    expect(findings(run)).toEqual(['rows-joined t2']);
  });

  test('a row per role: the teacher wins over the administrator', async () => {
    const district = withRow('users', person('t2', 'administrator', ['B'], { id: 'admin2' }));
    const { upload } = await district.deliver();
    expect(accounts(upload, 't2')).toMatchObject([{ sourcedId: 't2', role: 'teacher', orgSourcedIds: 'A,B' }]);
    expect(leadsOf(upload, 'a2')).toEqual(['t2']);
  });

  test.each(['s1', 'earlier-stay'])('a row per stay, the ended one under the id %s', async (id) => {
    const district = withRow('users', person('s1', 'student', ['A'], { id, enabled: 'false', grades: ['7th'] }));
    const { upload } = await district.deliver();
    expect(accounts(upload, 's1')).toMatchObject([{ sourcedId: 's1', enabledUser: 'true' }]);
    expect(classesOf(upload, 's1')).toEqual(['a1']);
  });

  test('a person who is written twice', async () => {
    const { upload } = await withRow('users', person('s1', 'student', ['A'], { grades: ['7th'] })).deliver();
    expect(accounts(upload, 's1')).toHaveLength(1);
    expect(classesOf(upload, 's1')).toEqual(['a1']);
  });

  test('an enrollment that is written twice is sent once, under its delivered id', async () => {
    const district = smallDistrict();
    const before = await district.deliver();
    for (const user of ['s1', 't1']) withRow('enrollments', enrollment(user, 'a1', { id: `a-twin-${user}` }), district);
    const { upload, run } = await district.deliver();
    expect(upload['enrollments.csv']).toEqual(before.upload['enrollments.csv']);
    expect(findings(run)).toEqual(['rows-joined s1-a1', 'rows-joined t1-a1']);
  });

  test('so is one in a first upload', async () => {
    const { upload, run } = await withRow('enrollments', enrollment('s1', 'a1', { id: 'twin' })).deliver();
    expect(seats(upload, 's1')).toMatchObject([{ sourcedId: 's1-a1' }]);
    expect(findings(run)).toEqual(['rows-joined s1-a1']);
  });

  test('a student who transfers keeps the delivered account, whichever rows the SIS goes on listing', async () => {
    const district = smallDistrict();
    await district.deliver();
    withRow('users', person('s1', 'student', ['B'], { id: 'at-B', grades: ['7th'] }), district);
    district.add('enrollments', enrollment('at-B', 'b1'));
    const both = (await district.deliver()).upload;
    expect(accounts(both, 's1')).toMatchObject([{ sourcedId: 's1', orgSourcedIds: 'A,B' }]);
    expect(classesOf(both, 's1')).toEqual(['a1', 'b1']);

    district.today = '2026-10-06';
    district.roster.users = district.roster.users.filter(({ id }) => id !== 's1');
    district.roster.enrollments = district.roster.enrollments.filter(({ userId }) => userId !== 's1');
    const { upload } = await district.deliver();
    expect(accounts(upload, 's1')).toMatchObject([{ sourcedId: 's1' }]);
    const running = seats(upload, 's1').filter(({ endDate }) => endDate === '' || endDate > district.today);
    expect(running).toMatchObject([{ sourcedId: 'at-B-b1', classSourcedId: 'b1' }]);
  });
});

test('two people who share only a name and a login are not made one', async () => {
  const district = smallDistrict();
  district.add('users', person('s1', 'student', ['B'], { id: 'namesake', identifier: 'another' }));
  district.add('enrollments', enrollment('namesake', 'b1'));
  const { upload, run } = await district.deliver();
  expect(accounts(upload, 's1')).toEqual([]);
  expect(findings(run)).toEqual(expect.arrayContaining(['shared-federated-id s1', 'shared-federated-id namesake']));
});

test('overlapping stays in a class become one, and separate stays remain two', async () => {
  const district = smallDistrict();
  district.edit('enrollments', 's1-a1', { beginDate: '2026-08-15', endDate: '2026-10-20' });
  district.edit('enrollments', 's2-a2', { beginDate: '2026-08-15', endDate: '2026-09-01' });
  const later = { beginDate: '2026-10-01', endDate: '2027-01-16' };
  district.add(
    'enrollments',
    enrollment('s1', 'a1', { id: 'x', ...later }),
    enrollment('s2', 'a2', { id: 'y', ...later }),
  );
  const { upload } = await district.deliver();
  const stays = (userId: string) => seats(upload, userId).map(({ beginDate, endDate }) => `${beginDate} ${endDate}`);
  expect(stays('s1')).toEqual(['2026-08-15 2027-01-16']);
  expect(stays('s2')).toEqual(['2026-08-15 2026-09-01', '2026-10-01 2027-01-16']);
});

describe('over 20 schools', () => {
  const SCHOOLS = Array.from({ length: 22 }, (_, index) => `school${10 + index}`);

  /** A teacher who is at 22 schools, each of which has a class. They teach the classes that are given. */
  async function schoolsSent(taught: Record<string, object>) {
    const district = smallDistrict();
    district.add('users', person('t3', 'teacher', SCHOOLS));
    for (const id of SCHOOLS) {
      district.add('orgs', { id, name: id, type: 'school', parentId: 'd' });
      district.add('classes', section(`class-${id}`, id, 'alg'));
    }
    for (const [id, dates] of Object.entries(taught))
      district.add('enrollments', enrollment('t3', `class-${id}`, dates));
    const { upload, run } = await district.deliver();
    expect(findings(run)).toContain('schools-trimmed t3');
    return row(upload, 'users.csv', 't3').orgSourcedIds.split(',');
  }

  test('those where the person teaches are kept', async () => {
    expect(await schoolsSent({ school30: {}, school31: {} })).toEqual([
      ...SCHOOLS.slice(0, 18),
      'school30',
      'school31',
    ]);
  });

  test('a school where they teach now comes before those where they once did', async () => {
    const once = Object.fromEntries(SCHOOLS.map((id) => [id, { endDate: '2026-09-01' }]));
    expect(await schoolsSent({ ...once, school31: {} })).toEqual([...SCHOOLS.slice(0, 19), 'school31']);
  });
});

test("a blank class title takes the course's", async () => {
  const district = smallDistrict();
  district.edit('classes', 'a2', { title: ' ' });
  const { upload } = await district.deliver();
  expect(row(upload, 'classes.csv', 'a2').title).toBe('Art');
  expect(classesOf(upload, 's2')).toEqual(['a2']);
});

describe('a lead whose enrollment has ended', () => {
  test.each(['true', 'false'])('gives way on that day to a current teacher with primary=%s', async (primary) => {
    const district = smallDistrict();
    district.edit('enrollments', 't1-a1', { endDate: '2026-10-06' });
    district.add('enrollments', enrollment('t2', 'a1', { primary, beginDate: '2026-10-06' }));
    expect(leadsOf((await district.deliver()).upload, 'a1')).toEqual(['t1']);
    district.today = '2026-10-06';
    const { upload, run } = await district.deliver();
    expect(leadsOf(upload, 'a1')).toEqual(['t2']);
    expect(row(upload, 'enrollments.csv', 't1-a1')).toMatchObject({ primary: 'false', endDate: '2026-10-06' });
    expect(findings(run)).not.toContain('several-leads a1');
  });

  test('stays the lead of a class that has no other teacher', async () => {
    const district = smallDistrict();
    district.edit('enrollments', 't1-a1', { endDate: '2026-10-01' });
    expect(leadsOf((await district.deliver()).upload, 'a1')).toEqual(['t1']);
  });
});

test('in files, a tobedeleted person or class takes its enrollments along, and that is no fault', async () => {
  const district = smallDistrict();
  const { upload: exported } = await district.deliver();
  row(exported, 'users.csv', 's1').status = row(exported, 'classes.csv', 'a2').status = 'tobedeleted';
  const folder = tempFolder();
  mkdirSync(join(folder, 'export'));
  for (const [name, rows] of Object.entries(exported).filter(([, some]) => some.length > 0)) {
    const lines = [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `"${cells.join('","')}"\r\n`);
    writeFileSync(join(folder, 'export', name), lines.join(''));
  }
  const settings = {
    timezone: 'UTC',
    stateDir: 'state',
    source: { type: 'files', path: 'export' },
    destination: { type: 'folder', path: 'out' },
  };
  writeFileSync(join(folder, 'connector.yaml'), JSON.stringify(settings));
  const config = await loadConfig(join(folder, 'connector.yaml'), registry);
  const run = await runNight(config, { clock: district.clock, firstUpload: true });
  const upload = await readUpload(join(folder, 'out', run.delivery!.name));
  expect(ids(upload, 'enrollments.csv')).toEqual(['s3-b1', 't1-a1', 't1-b1']);
  expect(run.findings.filter(({ severity }) => severity === 'error')).toEqual([]);
});

test('a school year that ended long ago is sent with a warning', async () => {
  const district = smallDistrict();
  district.today = '2031-10-06';
  expect(findings((await district.deliver()).run).join()).toContain('school-year-past');
});
