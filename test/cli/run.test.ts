import { parse } from 'csv-parse/sync';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { inventDistrict } from '../../src/sandbox/district.js';
import { startPracticeSftp } from '../../src/sandbox/sftp.js';
import { startPracticeSis } from '../../src/sandbox/sis.js';
import { connector } from '../helpers/cli.js';
import { readUpload, todaysRoster } from '../helpers/district.js';
import { tempFolder } from '../helpers/folders.js';

async function setUp(settings = {}) {
  const folder = tempFolder();
  const roster = todaysRoster(60);
  const sis = await startPracticeSis({ roster, auth: 'oauth1' });
  const { close, host, port, username, password, hostKey } = await startPracticeSftp({
    folder: join(folder, 'savvas'),
  });
  onTestFinished(async () => void (await Promise.all([sis.close(), close()])));
  const source = {
    type: 'oneroster',
    url: sis.url,
    auth: 'oauth1',
    consumerKey: sis.consumerKey,
    consumerSecret: { env: 'SIS_SECRET' },
  };
  const destination = { host, port, username, password, hostKey };
  writeFileSync(join(folder, 'connector.yaml'), JSON.stringify({ timezone: 'UTC', source, destination, ...settings }));
  return {
    folder,
    roster,
    secrets: [sis.consumerSecret, password],
    students: roster.users.filter(({ role }) => role === 'student'),
    inbox: () => readdirSync(join(folder, 'savvas', 'SIS')),
    cli: (...args: string[]) => connector(args, { cwd: folder, env: { SIS_SECRET: sis.consumerSecret } }),
  };
}

test('a first upload waits for consent, and a preview then shows what would change', async () => {
  const { cli, inbox, roster, students, folder, secrets } = await setUp();
  expect(await cli('run', '--dry')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Preview of a first upload: 60 students'),
  });
  expect(await cli('run')).toMatchObject({ status: 3, stdout: expect.stringContaining('--first-upload') });
  expect(inbox()).toEqual([]);
  const first = await cli('run', '--first-upload', '--json');
  expect([first.status, JSON.parse(first.stdout).outcome, inbox().length]).toEqual([0, 'delivered', 1]);
  expect((await cli('validate', join('savvas', 'SIS', inbox()[0]))).status).toBe(0);

  const [renamed, leaver] = students;
  const oldName = renamed.familyName;
  renamed.familyName = 'Newname';
  roster.users.splice(roster.users.indexOf(leaver), 1);
  roster.enrollments = roster.enrollments.filter(({ userId }) => userId !== leaver.id);
  for (const repeat of [1, 2]) {
    const { status, stdout } = await cli('run', '--dry');
    expect(status, `preview ${repeat}`).toBe(0);
    expect(stdout).toMatch(new RegExp(`users.csv +0 +1 +${roster.users.length} +0 +0 +${roster.users.length + 1}\n`));
    expect(stdout).toContain(`familyName: ${oldName} → Newname`);
    expect(stdout).toContain(`retired  ${leaver.givenName} ${leaver.familyName}`);
  }
  expect(inbox()).toHaveLength(1);

  const state = readdirSync(join(folder, 'state'), { recursive: true, encoding: 'utf8' }).map((name) =>
    join(folder, 'state', name),
  );
  for (const file of state.filter((path) => statSync(path).isFile())) {
    for (const secret of secrets) expect(readFileSync(file).includes(secret), file).toBe(false);
  }
});

test('--out keeps the files, and only the spreadsheets defuse formulas', async () => {
  const { cli, students, folder } = await setUp();
  students[0].givenName = '=HYPERLINK("x")';
  Object.assign(students[1], { givenName: '@SUM(1)', email: '' });
  expect((await cli('run', '--dry', '--out', 'kept')).status).toBe(0);
  const rows = (name: string) =>
    parse<Record<string, string>>(readFileSync(join(folder, 'kept', name)), { columns: true, bom: true });
  expect(rows('users.csv')).toEqual((await readUpload(join(folder, 'kept', 'upload.zip')))['users.csv']);
  expect(rows('users.csv').map(({ givenName }) => givenName)).toContain('=HYPERLINK("x")');
  expect(rows('findings.csv')[0]).toMatchObject({
    code: 'missing-federated-id',
    name: `'@SUM(1) ${students[1].familyName}`,
    outcome: 'skipped',
  });
  expect(rows('changes.csv').map(({ name }) => name)).toContain(`'=HYPERLINK("x") ${students[0].familyName}`);
  expect(
    [...rows('changes.csv'), ...rows('findings.csv')].flatMap(Object.values).filter((cell) => /^[=+@-]/.test(cell)),
  ).toEqual([]);
});

test('explain answers for a name, an address, a number, an id and a class', async () => {
  const { cli, roster, students } = await setUp({
    products: [{ id: '1', title: 'Practice Library', courses: { title: '*' } }],
  });
  const [student, faulty, leaver] = students;
  Object.assign(student, { givenName: 'Zoë', familyName: 'Ångström' });
  await cli('run', '--first-upload');
  faulty.email = '';
  roster.users.splice(roster.users.indexOf(leaver), 1);
  await cli('run');
  for (const text of ['angstrom, zoe', student.email.toUpperCase(), student.identifier, student.id]) {
    const { matches } = JSON.parse((await cli('explain', text, '--json')).stdout);
    expect(matches, text).toMatchObject([
      { id: student.id, outcome: 'sent', person: { federatedId: student.email, canLogIn: true } },
    ]);
    expect(matches[0].person.classes[0].products).toEqual(['Practice Library']);
  }
  expect((await cli('explain', faulty.identifier)).stdout).toMatch(
    /sent from the last delivery.*faulty[^]*email +\(empty\) +\S+@example.org/,
  );
  expect((await cli('explain', leaver.givenName, leaver.familyName)).stdout).toMatch(
    /the SIS no longer lists it[^]*Can log in\? No/,
  );
  expect((await cli('explain', roster.classes[0].title)).stdout).toMatch(
    /Teachers: .*\(lead\)[^]*Products: Practice Library/,
  );
  expect((await cli('explain', '%')).stdout).toContain('No person or class fits');
});

test('a change that is held gets advice that fits each step', async () => {
  const { cli, roster, students } = await setUp();
  const [unsent, leaver] = students;
  unsent.email = '';
  await cli('run', '--first-upload');
  expect((await cli('explain', unsent.id)).stdout).toMatch(/It is left out with this person\.\n +Can log in\? No/);
  for (const student of students.slice(1, -1)) roster.users.splice(roster.users.indexOf(student), 1);
  expect((await cli('run', '--dry')).stdout).toContain('run "connector run", which holds it for your approval');
  expect((await cli('run')).stdout).toContain('What to do: To review it, run "connector show');
  expect((await cli('show')).stdout).toContain('What to do: If the SIS or the configuration is wrong');
  expect((await cli('explain', leaver.id)).stdout).toContain('Could log in, if this were delivered? No');
});

test.each([
  [['run', '--as-of', '2027-08-09'], 'Add --dry'],
  [['run', '--dry', '--as-of', '8/9/2027'], 'Write the date as'],
  [['run', '--config', 'nowhere.yaml'], 'connector init'],
  [['rnu'], 'Did you mean run'],
])('%j is wrong usage', async (args, advice) => {
  const { status, stdout, stderr } = await connector([...args, '--json'], { cwd: tempFolder() });
  expect([status, JSON.parse(stdout).error.exitCode]).toEqual([2, 2]);
  expect(stderr).toContain(advice);
});

test('a run past its time limit is stopped, and sends nothing', async () => {
  const folder = tempFolder();
  const sis = await startPracticeSis({
    roster: inventDistrict({ students: 30, today: '2026-10-05' }),
    auth: 'bearer',
    intercept: () => true,
  });
  onTestFinished(() => sis.close());
  const source = { type: 'oneroster', url: sis.url, auth: 'bearer', token: sis.token };
  writeFileSync(
    join(folder, 'connector.yaml'),
    JSON.stringify({ timezone: 'UTC', runTimeoutMinutes: 0.01, source, destination: { type: 'folder', path: 'out' } }),
  );
  expect(await connector(['run', '--first-upload'], { cwd: folder })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('runTimeoutMinutes'),
  });
  expect(existsSync(join(folder, 'out'))).toBe(false);
});

test('the demo delivers one night, and on the next withholds a loss and sends the rest', async () => {
  // With fewer students the school would have one grade, whose leaving is no loss in May and June.
  const { status, stdout } = await connector(['demo', '--students', '150', '--json', '--dir', tempFolder()]);
  const { zip, runs } = JSON.parse(stdout);
  expect([status, ...runs.map(({ outcome }) => outcome)]).toEqual([0, 'delivered', 'held']);
  expect((await readUpload(zip))['users.csv'].filter(({ role }) => role === 'student')).toHaveLength(150);
  expect(runs[1].headline).toContain('the SIS returned no students for that school');
  const sent = (await readUpload(join(zip, '..', runs[1].delivery.name)))['users.csv'];
  expect(sent.filter(({ role }) => role === 'student')).toHaveLength(153);
  expect(runs[1].files.find(({ file }) => file === 'users.csv')).toMatchObject({ added: 3, deleted: 0 });
});
