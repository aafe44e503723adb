/** Past 20,000 records, a pull is staged on a second thread. That needs the built CLI. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connector } from '../helpers/cli.js';
import { readUpload } from '../helpers/district.js';
import { tempFolder } from '../helpers/folders.js';
import { enrollment, findings, person, row, smallRoster } from '../helpers/small-roster.js';

const MANY = 20_001;

const SOURCE = `import { readFileSync } from 'node:fs';
export default ({ defineConnector, z }) => defineConnector({
  id: 'recorded', title: 'Recorded events', settings: z.strictObject({}),
  async *read() { yield* JSON.parse(readFileSync('events.json', 'utf8')); },
});`;

const page = (kind: string, records: object[]) => ({ type: 'page', kind, records });

/** Previews the small roster, with guardians who make the pull large but are never sent. */
async function preview(guardians: number, afterUsers: object[], users = {}, accounts = '') {
  const folder = tempFolder();
  const events = [
    ...Object.entries(smallRoster()).flatMap(([kind, records]) => (kind === 'enrollments' ? [] : page(kind, records))),
    page(
      'users',
      Array.from({ length: guardians }, (_, at) => ({ id: `g${at}`, role: 'guardian' })),
    ),
    ...afterUsers,
  ];
  const source = { type: './source.mjs' };
  const config = {
    timezone: 'UTC',
    stateDir: 'state',
    source,
    users: { roles: { pupil: 'student' }, ...users },
    destination: { type: 'folder', path: 'out' },
  };
  writeFileSync(join(folder, 'source.mjs'), SOURCE);
  writeFileSync(join(folder, 'events.json'), JSON.stringify(events));
  writeFileSync(join(folder, 'accounts.csv'), accounts);
  writeFileSync(join(folder, 'connector.yaml'), JSON.stringify(config));
  const dryRun = async (...more: string[]) =>
    JSON.parse((await connector(['run', '--dry', '--as-of', '2026-10-05', '--json', ...more], { cwd: folder })).stdout);
  const run = await dryRun();
  return { ...run, dryRun, fileOf: (name: string) => join(folder, 'state', 'runs', run.id, name) };
}

const result = (run) => [findings(run), run.upload.sha256];

test('a large pull gives what a small one does, through a restart, a fault and a late student', async () => {
  const dated = { schoolId: 'A', primary: 'false', beginDate: '2026-09-01', endDate: '2026-12-01' };
  const events = [
    page('enrollments', [enrollment('s1', 'forgotten-by-the-restart')]),
    { type: 'restart', kind: 'enrollments' },
    ...smallRoster().enrollments.map((one) => page('enrollments', [one])),
    { type: 'unreadable', kind: 'enrollments', id: 'garbled', reason: 'it is no object' },
    page('users', [person('late', 'student', ['A'])]),
    page('enrollments', [enrollment('late', 'a1', { role: 'pupil', ...dated })]),
  ];
  const [small, large] = [await preview(1, events), await preview(MANY, events)];
  expect(findings(small)).toEqual(['unreadable garbled']);
  expect(small.counts.enrollments).toBe(smallRoster().enrollments.length + 1);
  expect(result(large)).toEqual(result(small));
});

test('people on the second thread get their logins and warnings, and their pull can be previewed again', async () => {
  const userIds = ['LDAP:late@idp.example.org'];
  const events = [
    page('users', [person('late', 'administrator', ['A'], { userIds, grades: ['Sixteenth'] })]),
    page('users', [person('mother', 'guardian', ['A'], { userIds: ['LDAP:mother@idp.example.org'] })]),
    page('enrollments', smallRoster().enrollments),
  ];
  const users = { federatedId: { administrator: '{userIds.LDAP}' } };
  const [small, large] = [await preview(1, events, users), await preview(MANY, events, users)];
  expect(row(await readUpload(large.fileOf('upload.zip')), 'users.csv', 'late').userIds).toContain('late@idp');
  expect(findings(large)).toEqual(['unknown-grade late']);
  expect(result(large)).toEqual(result(small));
  expect(readFileSync(large.fileOf('pull.db')).includes('mother@')).toBe(false);
  expect(result(await large.dryRun('--last-pull'))).toEqual(result(small));
});

test('people late in a large pull are still found in the directory file', async () => {
  const events = [
    page('enrollments', smallRoster().enrollments),
    page('users', [person('late', 'administrator', ['A'])]),
  ];
  const users = {
    directory: { file: 'accounts.csv', match: { identifier: 'Number' } },
    federatedId: { administrator: '{directory.Login}' },
  };
  const large = await preview(MANY, events, users, 'Number,Login\nn-late,late@idp.example.org\n');
  expect(row(await readUpload(large.fileOf('upload.zip')), 'users.csv', 'late').userIds).toContain('late@idp');
});

test('a list that is read again leaves nothing of its first reading in the pull', async () => {
  const { users, enrollments } = smallRoster();
  const gone = Array.from({ length: 2000 }, (_, at) => person(`gone-${at}`, 'student', ['A']));
  const events = [
    page('users', gone),
    { type: 'restart', kind: 'users' },
    page('users', users),
    page('enrollments', enrollments),
  ];
  const large = await preview(MANY, events);
  expect(large.counts.students).toBe(3);
  expect(readFileSync(large.fileOf('pull.db')).includes('Family-gone')).toBe(false);
});

test('a refusal on the second thread keeps its words', async () => {
  const events = [page('enrollments', [enrollment('s1', 'a1', { role: 'x'.repeat(10_001) })])];
  const [small, large] = [await preview(1, events), await preview(MANY, events)];
  expect(small.error.code).toBe('field-too-long');
  expect(large.error).toEqual(small.error);
});
