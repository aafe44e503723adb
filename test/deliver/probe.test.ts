import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { probeDestination } from '../../src/deliver/probe.js';
import { tempFolder } from '../helpers/folders.js';
import { practice, quietContext, settingsOf } from './rig.js';

async function probe(settings: Awaited<ReturnType<typeof settingsOf>>) {
  const lines = [];
  for await (const { name, ok, fix } of probeDestination(settings, quietContext())) {
    lines.push(ok ? name : `${name}: ${fix}`);
  }
  return lines;
}

test.each([[[]], [['list', 'stat']]] as const)(
  'a good server passes, and gets no file (forbids %j)',
  async (forbid) => {
    const { settings, did } = await practice({ forbid: [...forbid] });
    const reports = forbid.length ? expect.stringMatching(/^SFTP reports folder: /) : 'SFTP reports folder';
    expect(await probe(settings)).toEqual(['SFTP host key', 'SFTP login', 'SFTP upload folder', reports]);
    expect(did('create')).toEqual([]);
  },
);

test.each([
  [{ hostKey: undefined }, /^SFTP host key: .*\n {2}hostKey: SHA256:/],
  [{ password: 'wrong' }, /^SFTP login: Check destination.username/],
  [{ folder: 'sis' }, /^SFTP upload folder: Check destination.folder/],
  [{ tempFolder: 'tmp' }, /^SFTP temporary folder: Check destination.tempFolder/],
])('%j is found, with its fix', async (mistake, line) => {
  const { settings } = await practice({}, mistake);
  expect((await probe(settings)).filter((each) => each.includes(':'))).toEqual([expect.stringMatching(line)]);
});

test('a folder destination is judged without being created', async () => {
  const path = join(tempFolder(), 'out');
  expect(await probe(await settingsOf({ type: 'folder', path }))).toEqual(['Destination folder']);
  expect(existsSync(path)).toBe(false);
  writeFileSync(path, '');
  expect(await probe(await settingsOf({ type: 'folder', path }))).toEqual([
    expect.stringContaining('destination.path'),
  ]);
});
