import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { readRosterFiles } from '../../src/formats/read-roster.js';
import { tempFolder } from '../helpers/folders.js';
import { LEGACY, ONEROSTER, collect, csv, edit, mapFiles, without, writeFolder, writeZip } from './exports.js';

const readPath = (path, options) => collect(readRosterFiles(path, options));
const read = (files, options) => readPath(writeFolder(files), options);
const refusal = (code, message) => ({ code, message: expect.stringMatching(message) });
const withDates = (files, pattern) =>
  mapFiles(files, (name, text) => [name, text.replace(/(\d{4})-0?(\d+)-0?(\d+)/g, pattern)]);

describe('OneRoster 1.1', () => {
  it('gives every record', async () => {
    const roster = await read(ONEROSTER);
    expect(roster.orgs[0]).toMatchObject({ id: '0042', type: 'school', parentId: 'd1', postCode: '05501' });
    expect(roster.sessions[0]).toMatchObject({ id: 'fall', endDate: '2027-01-04', schoolYear: '2027' });
    expect(roster.classes[0]).toMatchObject({ title: 'Algebra, period 1', grades: ['07', '08'], termIds: ['fall'] });
    expect(roster.users[2]).toMatchObject({ id: 't1', userIds: ['LDAP:7', 'Fed:ann.sso'], federatedId: 'ann.sso' });
    expect(roster.enrollments.map((one) => one.userId)).toEqual(['t1', 's1', 's2']);
    expect([roster.resources, roster.unreadable, roster.notice]).toEqual([[], [], []]);
  });

  it('gives resources and their links on request', async () => {
    const links = [];
    const roster = await read(ONEROSTER, { wantResources: true, onLink: (...link) => links.push(link) });
    expect(roster.resources).toMatchObject([{ id: 'r1', vendorResourceId: '1730042', vendorId: 'savvas' }]);
    expect([roster.classes[0].resourceIds, roster.courses[0].resourceIds]).toEqual([['r1'], ['r1']]);
    expect(links).toContainEqual(['classResources', { id: 'link1', targetId: 'c1', resourceId: 'r1' }]);
  });

  it('reads the same from a zip that went through Windows and Excel', async () => {
    const saved = mapFiles(withDates(ONEROSTER, '$2/$3/$1'), (name, text) => {
      const respelled = text
        .replace(/"(true|bulk|student|scheduled|schoolYear)"/g, (value) => value.toUpperCase())
        .replaceAll('"2027"', '"2026-2027"');
      return [`Export/${name.toUpperCase()}`, iconv.encode(`Roster export\r\n\r\n${respelled}`, 'windows-1252')];
    });
    const zip = await writeZip({ ...saved, '__MACOSX/Export/._USERS.CSV': 'x', 'readme.pdf': 'x' });
    expect(await readPath(zip)).toEqual(await read(ONEROSTER));
  });

  it('drops what is marked tobedeleted in a bulk file', async () => {
    const roster = await read(edit(ONEROSTER, 'users.csv', '"s2",""', '"s2","ToBeDeleted"'));
    expect(roster.users.map((user) => user.id)).toEqual(['s1', 't1']);
  });

  it('drops the enrollments of a deleted person or class, unless another row has it as active', async () => {
    const enrolled = async (files) => (await read(files)).enrollments.map(({ userId }) => userId);
    const deleted = edit(ONEROSTER, 'users.csv', '"s2",""', '"s2","tobedeleted"');
    expect(await enrolled(deleted)).toEqual(['t1', 's1']);
    expect(await enrolled(edit(ONEROSTER, 'classes.csv', '"c1",""', '"c1","tobedeleted"'))).toEqual([]);
    const activeRow = ONEROSTER['users.csv'].match(/"s2".*\r\n/)[0];
    for (const twin of [activeRow, activeRow.replace('"Lark"', 'Lark, Jr')]) {
      expect(await enrolled({ ...deleted, 'users.csv': deleted['users.csv'] + twin })).toEqual(['t1', 's1', 's2']);
    }
  });

  it('reports a bad row, with its id if it has one, and reads on', async () => {
    const roster = await read(edit(edit(ONEROSTER, 'users.csv', '"Lark"', 'Lark, Jr'), 'users.csv', '"s1"', '""'));
    expect(roster.users.map((user) => user.id)).toEqual(['t1']);
    expect(roster.unreadable).toMatchObject([
      { kind: 'users', id: undefined, reason: 'users.csv, line 2: sourcedId is empty.' },
      { kind: 'users', id: 's2', reason: 'users.csv, line 3: the row has 19 values where the header has 18.' },
    ]);
  });

  it('only notes a promised file that the upload does not need', async () => {
    const roster = await read(edit(ONEROSTER, 'manifest.csv', 'demographics","absent', 'demographics","bulk'));
    expect(roster.notice).toMatchObject([{ message: expect.stringContaining('promises demographics.csv') }]);
  });

  const manifest = (from, to) => edit(ONEROSTER, 'manifest.csv', from, to);
  const noManifest = without(ONEROSTER, 'manifest.csv');
  it.each([
    [manifest('users","bulk', 'users","delta'), 'delta-export', /manifest.csv, line 12: users.csv is a delta/],
    [edit(noManifest, 'users.csv', '"s2",""', '"s2","tobedeleted"'), 'delta-export', /users.csv, line 3/],
    [manifest('users","bulk', 'users","absent'), 'file-missing', /users.csv is marked absent/],
    [manifest('"1.1"', '"1.0"'), 'manifest', /line 3: .*version "1.0"/],
    [without(ONEROSTER, 'users.csv'), 'file-missing', /line 12: users.csv is promised here/],
    [without(noManifest, 'orgs.csv', 'users.csv'), 'file-missing', /lacks orgs.csv, users.csv/],
    [edit(ONEROSTER, 'enrollments.csv', /01-04"\r\n$/, ''), 'file-truncated', /enrollments.csv, line 4/],
    [edit(ONEROSTER, 'enrollments.csv', /"2027-01-04"\r\n$/, '2027-0'), 'file-truncated', /line 4, column endDate/],
    [edit(ONEROSTER, 'enrollments.csv', '"s1"', '"1.23E+11"'), 'id-damaged', /line 3, column userSourcedId/],
    [{ ...ONEROSTER, 'classes.csv': '' }, 'file-empty', /classes.csv/],
  ])('refuses damage that could lose records (%#)', async (files, code, message) => {
    await expect(read(files)).rejects.toMatchObject(refusal(code, message));
  });
});

describe('dates with the year last', () => {
  const unclear = withDates(
    mapFiles(ONEROSTER, (name, text) => [name, text.replaceAll('08-17', '08-03')]),
    '$2/$3/$1',
  );

  it('are read in the order that any date of the export proves', async () => {
    const { sessions } = await read(edit(unclear, 'enrollments.csv', '9/1/2026', '21/9/2026'));
    expect(sessions[0]).toMatchObject({ startDate: '2026-03-08', endDate: '2027-04-01' });
  });

  it('need the setting when none does', async () => {
    await expect(read(unclear)).rejects.toMatchObject(
      refusal('date-ambiguous', /line 2, column startDate: 8\/3\/2026/),
    );
    expect((await read(unclear, { dateOrder: 'month-first' })).sessions[0].startDate).toBe('2026-08-03');
  });

  it('are refused when they contradict each other', async () => {
    const mixed = edit(withDates(ONEROSTER, '$2/$3/$1'), 'enrollments.csv', '9/1/2026', '21/9/2026');
    await expect(read(mixed)).rejects.toMatchObject(refusal('date-ambiguous', /21\/9\/2026 is day-first/));
  });
});

it('takes roles and orgs from the roles file of OneRoster 1.2', async () => {
  const files = {
    ...edit(ONEROSTER, 'manifest.csv', '"1.1"', '"1.2"'),
    'users.csv': csv('sourcedId,username,givenName,familyName', 't1|a|A|Q', 'p1|b|B|R', 's1|c|C|S', 'x1|d|D|T'),
    'roles.csv': csv(
      'sourcedId,status,userSourcedId,roleType,role,endDate,orgSourcedId',
      '1||t1|primary|guardian||0044',
      '2||t1|primary|teacher||0042',
      '3||t1|primary|teacher|2026-09-01|0043',
      '4||p1|primary|principal||0042',
      '5||s1|primary|student||0042',
      '6|tobedeleted|s1|primary|student||0043',
    ),
  };
  const roster = await read(files, { today: '2026-10-01' });
  expect(roster.users.map(({ id, role, orgIds }) => [id, role, ...orgIds])).toEqual([
    ['t1', 'teacher', '0042'],
    ['p1', 'administrator', '0042'],
    ['s1', 'student', '0042'],
  ]);
  expect(roster.unreadable).toMatchObject([{ id: 'x1', reason: expect.stringContaining('no role') }]);
  // Without the faulty row, the teacher would pass for a guardian.
  const faulty = await read(edit(files, 'roles.csv', '0042', '0042","stray'), { today: '2026-10-01' });
  expect(faulty.unreadable.map(({ id }) => id).sort()).toEqual(['t1', 'x1']);
  await expect(read(without(files, 'roles.csv'))).rejects.toMatchObject(refusal('file-missing', /roles.csv/));
});

describe('the path', () => {
  it('may be a folder with one zip of any name, and no other', async () => {
    const folder = tempFolder();
    await writeZip(ONEROSTER, join(folder, 'monday.zip'));
    expect((await readPath(folder)).users).toHaveLength(3);
    await writeZip(ONEROSTER, join(folder, 'tuesday.ZIP'));
    await expect(readPath(folder)).rejects.toMatchObject(refusal('export-ambiguous', /monday.zip, tuesday.ZIP/));
  });

  it.each([
    [{ ...ONEROSTER, 'old.zip': '' }, 'export-ambiguous', /both a zip and loose files/],
    [{ ...ONEROSTER, ...LEGACY }, 'export-ambiguous', /both formats/],
    [{ ...ONEROSTER, 'users (1).csv': '' }, 'export-ambiguous', /users \(1\).csv, users.csv/],
    [{ ...without(ONEROSTER, 'users.csv'), 'Users.xlsx': '' }, 'file-missing', /Users.xlsx should be users.csv/],
    [{ ...without(LEGACY, 'STAFF.txt'), 'STAFF.txt.txt': '' }, 'file-missing', /STAFF.txt.txt should be STAFF.txt/],
    [{ 'STUDENT.csv': '' }, 'export-empty', /STUDENT.csv should be STUDENT.txt/],
    [{ ...without(LEGACY, 'STAFF.txt'), 'staff_2026-10-01.txt': '' }, 'file-missing', /01.txt should be STAFF.txt/],
    [{ 'STUDENTS.txt': '' }, 'export-empty', /STUDENTS.txt should be STUDENT.txt/],
    [{ 'export.7z': '' }, 'export-empty', /export.7z is not opened/],
    [{ 'notes.txt': '' }, 'export-empty', /holds no roster/],
  ])('must hold one export (%#)', async (files, code, message) => {
    await expect(read(files)).rejects.toMatchObject(refusal(code, message));
  });

  it('must exist', async () => {
    await expect(readPath(join(tempFolder(), 'gone'))).rejects.toMatchObject(refusal('export-missing', /gone/));
  });

  it('must not change during the read', async () => {
    const folder = writeFolder(ONEROSTER);
    const onLink = () => appendFileSync(join(folder, 'orgs.csv'), 'more');
    await expect(readPath(folder, { wantResources: true, onLink })).rejects.toMatchObject(
      refusal('export-changing', /orgs.csv changed/),
    );
  });
});

describe('a zip', () => {
  const replace = (from, to) => (bytes) => Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1');
  const declare = (offset, value, length) => (bytes) => {
    for (let at = 0; (at = bytes.indexOf('PK\x01\x02', at + 1)) > 0;) bytes.writeUIntLE(value, at + offset, length);
    return bytes;
  };

  it.each([
    ['half written', (bytes) => bytes.subarray(0, bytes.length / 2), 'zip-damaged', /still being written/],
    ['empty', () => '', 'zip-damaged', /still being written/],
    ['at odds with its checksums', declare(16, 1, 4), 'zip-damaged', /manifest.csv: .*checksum/],
    ['longer than it says', declare(24, 10, 4), 'zip-damaged', /longer than it says/],
    ['shorter than it says', declare(24, 1e5, 4), 'zip-damaged', /shorter than it says/],
    ['cut short inside an entry', declare(20, 5, 4), 'zip-damaged', /unexpected end/],
    ['naming a file outside itself', replace('orgs.csv', '../o.csv'), 'zip-entry-name', /outside the zip/],
    ['under a password', declare(8, 1, 2), 'zip-unsupported', /password/],
    ['over the size limit', declare(24, 1e9, 4), 'zip-too-large', /more than 4 GB/],
    ['swollen beyond any roster', declare(24, 1e7, 4), 'zip-too-large', /200 times its size/],
  ])('is refused when %s', async (_, damage, code, message) => {
    const path = await writeZip(ONEROSTER);
    writeFileSync(path, damage(readFileSync(path)));
    await expect(readPath(path)).rejects.toMatchObject(refusal(code, message));
  });

  it('is refused with too many entries', async () => {
    const many = Object.fromEntries(Array.from({ length: 1001 }, (_, index) => [`${index}.txt`, '']));
    const path = await writeZip(many, undefined, { store: true });
    await expect(readPath(path)).rejects.toMatchObject(refusal('zip-too-large', /1,000 entries/));
  });
});
