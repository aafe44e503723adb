import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ConnectorError } from '../../src/support/errors.js';
import { collect, failureOf, holdsExactly, once, outgoing, practice, ZIP } from './rig.js';

const OTHER_KEY = `SHA256:${'A'.repeat(43)}`;
const said = (words: string) => expect.arrayContaining([expect.stringContaining(words)]);

test('a zip is written under another name, read back and renamed', async () => {
  const { send, sis, zip, did, login } = await practice();
  const location = `sftp://127.0.0.1:${login.port}/SIS/${ZIP}`;
  expect(await send()).toEqual({ location, verified: 'content', atomic: true, notes: [] });
  expect(holdsExactly(sis, zip)).toBe(true);
  expect(did('create')).toEqual([expect.stringMatching(/^\/SIS\/connector-\w+\.part$/)]);
});

test.each([0, 1, 31 * 1024, 31 * 1024 + 1, 5_000_000])('a file of %i bytes arrives whole', async (size) => {
  const { send, sis } = await practice();
  const file = outgoing(ZIP, size);
  expect(await send([file])).toMatchObject({ verified: 'content' });
  expect(holdsExactly(sis, file)).toBe(true);
});

test("leftovers of ours are removed, and nobody else's files", async () => {
  const { send, sis, context } = await practice();
  for (const name of ['connector-0123456789abcdef.part', 'theirs.part', 'roster-0.zip'])
    writeFileSync(join(sis, name), '');
  await send();
  expect(readdirSync(sis).sort()).toEqual(['roster-0.zip', ZIP, 'theirs.part']);
  expect(context.lines).toEqual(said('Removed 1 temporary file'));
});

describe('logging in', () => {
  test.each([
    ['host-key-missing', undefined],
    ['host-key-changed', OTHER_KEY],
  ])('%s: the password is never sent, and the line to paste is shown', async (code, hostKey) => {
    const seen = new Set<string>();
    const { send, login } = await practice({ fault: ({ name }) => void seen.add(name) }, { hostKey });
    const error = await failureOf(send());
    expect(error).toMatchObject({ code, maybeDelivered: false });
    expect(error.message).toContain(hostKey ?? 'No host key');
    expect(error.fix).toMatch(new RegExp(`\n  hostKey: ${login.hostKey.replaceAll('+', '\\+')}$`));
    expect([...seen]).toEqual(['connect']);
  });

  test('a wrong password is tried once, so as not to lock the account', async () => {
    let logins = 0;
    const rig = await practice(
      { fault: ({ name }) => void (logins += Number(name === 'login')) },
      { password: 'wrong' },
    );
    expect(await failureOf(rig.send())).toMatchObject({ code: 'sftp-login', maybeDelivered: false });
    expect(logins).toBe(1);
  });

  test('a server that asks for the password interactively gets it', async () => {
    const { send } = await practice({ interactiveLogin: true });
    expect(await send()).toMatchObject({ verified: 'content' });
  });

  test('a server that is down is tried again, with waits that double', async () => {
    const { send, close, context } = await practice({}, { retryDelaySeconds: 0.01 });
    await close();
    const error = await failureOf(send());
    expect(error.message).toMatch(/ECONNREFUSED.*Nothing was delivered/);
    expect(context.lines.map((line) => /in (\S+) s/.exec(line)?.[1])).toEqual(['0.01', '0.02']);
  });

  test.each(['folder', 'tempFolder'])('a wrong destination.%s is named at once', async (setting) => {
    const { send, context } = await practice({}, { [setting]: 'sis' });
    const fix = expect.stringContaining(`destination.${setting};`);
    expect(await failureOf(send())).toMatchObject({ code: 'sftp-folder-missing', fix, maybeDelivered: false });
    expect(context.lines).toEqual([]);
  });
});

describe('right size, wrong bytes', () => {
  test('one altered byte is caught before the rename, and the upload repeated', async () => {
    const { send, sis, zip, did } = await practice({ fault: once('write', { kind: 'corrupt' }) });
    await send();
    expect(holdsExactly(sis, zip)).toBe(true);
    expect([did('create').length, did('rename').length]).toEqual([2, 1]);
  });

  test.each([[[]], [['rename']]] as const)(
    'a server that always alters it is left empty (forbids %j)',
    async (forbid) => {
      const { send, sis, options } = await practice({ forbid: [...forbid] });
      const damages = (path: string) => forbid.length === 0 || path.endsWith('.zip');
      options.fault = ({ name, path, offset }) =>
        name === 'write' && !offset && damages(path) ? { kind: 'corrupt' } : undefined;
      expect(await failureOf(send())).toMatchObject({ code: 'upload-damaged', maybeDelivered: forbid.length > 0 });
      expect(readdirSync(sis)).toEqual([]);
    },
  );
});

describe('a drop folder that restricts operations', () => {
  test.each([
    [['read'], 'size', true, 'only its size'],
    [['read', 'stat', 'list'], 'no', true, 'could not be verified'],
    [['rename'], 'content', false, 'forbids renaming'],
    [['rename', 'read', 'stat', 'list'], 'no', false, 'could not be verified'],
  ] as const)('without %j the upload is verified by %s', async (forbid, verified, atomic, note) => {
    const { send, sis, zip } = await practice({ forbid: [...forbid] });
    expect(await send()).toMatchObject({ verified, atomic, notes: said(note) });
    expect(holdsExactly(sis, zip)).toBe(true);
  });

  test('a temporary file that can be neither renamed nor removed is owned up to', async () => {
    const { send } = await practice({ forbid: ['rename', 'remove'] });
    expect(await send()).toMatchObject({ atomic: false, notes: said('would not remove') });
  });

  test.each(['deny', 'fail'] as const)('a server that takes only .zip names (%s) is written directly', async (kind) => {
    const rig = await practice({
      fault: (op) => (op.name === 'create' && !op.path.endsWith('.zip') ? { kind } : undefined),
    });
    expect(await rig.send()).toMatchObject({
      atomic: false,
      notes: [expect.stringContaining('refused a temporary name')],
    });
    expect(holdsExactly(rig.sis, rig.zip)).toBe(true);
  });

  test('a read-only account fails without retries', async () => {
    const { send, context } = await practice({ forbid: ['create'] });
    expect(await failureOf(send())).toMatchObject({ code: 'sftp-refused', maybeDelivered: false });
    expect(context.lines).toEqual([]);
  });

  test.each([[[]], [['stat', 'read']]] as const)("yesterday's file is replaced (forbids %j)", async (forbid) => {
    const { send, sis, zip } = await practice({ forbid: [...forbid] });
    writeFileSync(join(sis, ZIP), outgoing().bytes);
    expect(await send()).toMatchObject({ atomic: true });
    expect(holdsExactly(sis, zip)).toBe(true);
  });

  test('a server that fails overlapping requests gets one at a time', async () => {
    const { send, sis, zip, options } = await practice();
    const strikes = [once('write', { kind: 'fail' }), once('read', { kind: 'fail' })];
    options.fault = (operation) => strikes[0]!(operation) ?? strikes[1]!(operation);
    expect(await send()).toMatchObject({ verified: 'content', atomic: true });
    expect(holdsExactly(sis, zip)).toBe(true);
  });
});

describe('a server that takes files away', () => {
  async function watched(pattern: RegExp, misbehaviour = {}, settings = {}) {
    const taken: { name: string; bytes: Buffer }[] = [];
    const done = ({ name, path }: { name: string; path: string }) => {
      if (name === 'rename' || (name === 'close' && path !== '/SIS')) collect(rig.sis, pattern, taken);
    };
    const rig = await practice({ ...misbehaviour, done }, settings);
    mkdirSync(join(rig.root, 'tmp'));
    const zips = () => taken.filter(({ name }) => name === ZIP).map(({ bytes }) => bytes.equals(rig.zip.bytes));
    return { ...rig, taken, zips };
  }

  test('a zip collected at the rename is delivered', async () => {
    const { send, zips } = await watched(/\.zip$/);
    expect(await send()).toMatchObject({ verified: 'content', atomic: true, notes: [] });
    expect(zips()).toEqual([true]);
  });

  test('if it takes the temporary file too, the zip follows under its own name, unverified', async () => {
    const { send, zips } = await watched(/./);
    expect(await send()).toMatchObject({ verified: 'no', atomic: false, notes: said('destination.tempFolder') });
    expect(zips()).toEqual([true]);
  });

  test('tempFolder keeps the temporary file out of its reach', async () => {
    const { send, taken } = await watched(/./, {}, { tempFolder: 'tmp' });
    expect(await send()).toMatchObject({ verified: 'content', atomic: true, notes: [] });
    expect(taken.map(({ name }) => name)).toEqual([ZIP]);
  });

  test('a failure after it took the temporary file may have delivered', async () => {
    const fault = ({ path }: { path: string }) => (path.endsWith('.zip') ? { kind: 'deny' } : undefined);
    const { send } = await watched(/./, { fault });
    expect(await failureOf(send())).toMatchObject({ maybeDelivered: true });
  });

  test.each([
    [undefined, 'no'],
    ['tmp', 'content'],
  ])('an unanswered rename is not repeated when the zip has gone (tempFolder %s)', async (tempFolder, verified) => {
    const fault = once('rename', { kind: 'reset', when: 'after' });
    const { send, zips, did } = await watched(/\.zip$/, { fault }, { tempFolder });
    expect(await send()).toMatchObject({ verified });
    expect([zips(), did('create').length]).toEqual([[true], 1]);
  });
});

describe('a connection lost around the rename', () => {
  const cases = (['reset', 'stall', 'hang-up', 'fail'] as const).flatMap((kind) =>
    (['before', 'after'] as const).map((when) => ({ kind, when })),
  );

  test.each(cases)('$kind $when it: delivered, and uploaded once', async (fault) => {
    const { send, sis, zip, did } = await practice(
      { fault: once('rename', fault) },
      { timeoutSeconds: fault.kind === 'stall' ? 1 : 60 },
    );
    expect(await send()).toMatchObject({ verified: 'content', atomic: true, notes: [] });
    expect(holdsExactly(sis, zip)).toBe(true);
    expect(did('create')).toHaveLength(1);
  });

  test('the same on a server that shows nothing', async () => {
    const fault = once('rename', { kind: 'reset', when: 'after' });
    const { send, did } = await practice({ fault, forbid: ['stat', 'read', 'list'] });
    expect(await send()).toMatchObject({ verified: 'no', notes: said('No confirmation') });
    expect(did('create')).toHaveLength(1);
  });

  test('with no retry left, a last look still settles it', async () => {
    const after = await practice({ fault: once('rename', { kind: 'reset', when: 'after' }) }, { retries: 0 });
    expect(await after.send()).toMatchObject({ verified: 'content' });
    const before = await practice({ fault: once('rename', { kind: 'reset' }) }, { retries: 0 });
    expect(await failureOf(before.send())).toMatchObject({ maybeDelivered: false });
    expect(readdirSync(before.sis)).toEqual([]);
  });

  test('if the server never comes back, the upload may have been delivered', async () => {
    let down = false;
    const rig = await practice({
      fault: ({ name }) => {
        down ||= name === 'rename';
        return down ? { kind: 'reset', when: 'after' } : undefined;
      },
    });
    const message = expect.stringContaining('may have received');
    expect(await failureOf(rig.send())).toMatchObject({ maybeDelivered: true, message });
  });
});

describe('a direct write', () => {
  const halfWay = ({ name, path, offset }: { name: string; path: string; offset?: number }) =>
    name === 'write' && path.endsWith('.zip') && offset! > 40_000;

  test('cut half-way for good leaves no partial zip', async () => {
    const { send, sis } = await practice({
      forbid: ['rename'],
      fault: (op) => (halfWay(op) ? { kind: 'reset' } : undefined),
    });
    expect(await failureOf(send())).toMatchObject({ maybeDelivered: true });
    expect(readdirSync(sis)).toEqual([]);
  });

  test('stopped half-way leaves no partial zip', async () => {
    const stop = new AbortController();
    const { send, sis } = await practice({ forbid: ['rename'], done: (op) => void (halfWay(op) && stop.abort()) });
    expect(await failureOf(send([outgoing(ZIP, 5_000_000)], stop.signal))).toMatchObject({ maybeDelivered: true });
    expect(readdirSync(sis)).toEqual([]);
  });

  test('names the partial zip that it could not remove', async () => {
    let down = false;
    const rig = await practice({
      forbid: ['rename'],
      fault: (op) => {
        down ||= halfWay(op);
        return down ? { kind: 'reset' } : undefined;
      },
    });
    expect((await failureOf(rig.send())).message).toContain(`An incomplete SIS/${ZIP} may be left`);
  });

  test('whose close goes unanswered is checked, not repeated', async () => {
    const strike = once('close', { kind: 'reset', when: 'after' });
    const rig = await practice({
      forbid: ['rename'],
      fault: (op) => (op.path.endsWith('.zip') ? strike(op) : undefined),
    });
    expect(await rig.send()).toMatchObject({ verified: 'content' });
    expect(rig.did('create').filter((path) => path.endsWith('.zip'))).toHaveLength(1);
  });
});

describe('a stopped run', () => {
  test.each(['write', 'read'])('during a %s leaves nothing behind', async (step) => {
    const stop = new AbortController();
    const { send, sis } = await practice({ done: ({ name }) => void (name === step && stop.abort()) });
    const error = await failureOf(send([outgoing(ZIP, 5_000_000)], stop.signal));
    expect(error).toMatchObject({ code: 'interrupted', maybeDelivered: false });
    expect(readdirSync(sis)).toEqual([]);
  });

  test('during the rename is delivered', async () => {
    const stop = new AbortController();
    const { send, zip } = await practice({ done: ({ name }) => void (name === 'rename' && stop.abort()) });
    expect(await send([zip], stop.signal)).toMatchObject({ verified: 'content' });
  });

  test('does not wait out a silent server, and keeps its reason', async () => {
    const stop = new AbortController();
    const { send, zip, sis, options } = await practice({}, { timeoutSeconds: 3600 });
    options.fault = ({ name }) => {
      if (name !== 'write') return undefined;
      stop.abort(new ConnectorError('too-long', 'The run took too long.', 'Run again.'));
      return { kind: 'stall' };
    };
    expect(await failureOf(send([zip], stop.signal))).toMatchObject({ code: 'too-long', maybeDelivered: false });
    expect(readdirSync(sis)).toEqual([]);
  });
});

describe('loose files', () => {
  test('are all checked before the first appears, and replace last night’s', async () => {
    const order: string[] = [];
    const { send, sis } = await practice({ done: ({ name }) => void order.push(name) });
    const files = [outgoing('users.csv'), outgoing('orgs.csv')];
    writeFileSync(join(sis, 'orgs.csv'), 'old');
    expect(await send(files)).toMatchObject({ verified: 'content', atomic: false, notes: said('one by one') });
    expect(holdsExactly(sis, ...files)).toBe(true);
    expect(order.lastIndexOf('read')).toBeLessThan(order.indexOf('rename'));
  });

  test('that stop after the first may have been delivered', async () => {
    let renames = 0;
    const fault = ({ name }: { name: string }) =>
      name === 'rename' && renames++ ? ({ kind: 'reset' } as const) : undefined;
    const { send, sis } = await practice({ fault });
    expect(await failureOf(send([outgoing('users.csv'), outgoing('orgs.csv')]))).toMatchObject({
      maybeDelivered: true,
    });
    expect(readdirSync(sis)).toEqual(['users.csv']);
  });
});
