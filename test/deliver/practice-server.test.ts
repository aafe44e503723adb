import { readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { type SftpSettings, withSession } from '../../src/deliver/sftp-connect.js';
import { startPracticeSftp } from '../../src/sandbox/sftp.js';
import { tempFolder } from '../helpers/folders.js';
import { practice } from './rig.js';

test('no path leads out of the served folder', async () => {
  const { settings, context, root } = await practice();
  const outside = tempFolder();
  writeFileSync(join(outside, 'private'), '');
  symlinkSync(outside, join(root, 'link'));
  await withSession(settings as SftpSettings, context.signal, async (session) => {
    expect((await session.list('../..')).map((entry) => entry.filename).sort()).toEqual(['REPORTS', 'SIS', 'link']);
    await expect(session.stat(join(outside, 'private'))).rejects.toMatchObject({ reason: 'missing' });
    await expect(session.open('link/private', 'r')).rejects.toMatchObject({ reason: 'forbidden' });
    await expect(session.open('link/new', 'w')).rejects.toMatchObject({ reason: 'forbidden' });
  });
  expect(readdirSync(outside)).toEqual(['private']);
});

test('the host key is new at each start, unless it is kept in a file', async () => {
  const [folder, kept] = [tempFolder(), join(tempFolder(), 'keys', 'host')];
  const keys = [];
  for (const hostKeyFile of [kept, kept, undefined]) {
    const server = await startPracticeSftp({ folder, hostKeyFile });
    keys.push(server.hostKey);
    await server.close();
  }
  expect([keys[1] === keys[0], keys[2] === keys[0]]).toEqual([true, false]);
});
