import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deliver } from '../../src/deliver/index.js';
import { tempFolder } from '../helpers/folders.js';
import { failureOf, holdsExactly, outgoing, quietContext, settingsOf, ZIP } from './rig.js';

async function send(path: string, files: { path: string; name: string }[], signal?: AbortSignal) {
  return deliver(await settingsOf({ type: 'folder', path }), files, quietContext(signal));
}

test('the folder is created and gets the zip', async () => {
  const [path, zip] = [join(tempFolder(), 'a', 'b'), outgoing(ZIP, 3_000_000)];
  expect(await send(path, [zip])).toEqual({ location: join(path, ZIP), verified: 'content', atomic: true, notes: [] });
  expect(holdsExactly(path, zip)).toBe(true);
});

test("loose files replace last night's, and leftovers go", async () => {
  const [path, files] = [tempFolder(), [outgoing('users.csv'), outgoing('orgs.csv')]];
  for (const name of ['users.csv', 'connector-0123456789abcdef.part']) writeFileSync(join(path, name), 'old');
  expect(await send(path, files)).toMatchObject({ location: path, atomic: false });
  expect(holdsExactly(path, ...files)).toBe(true);
});

test('a failure or a stop before the first rename leaves nothing', async () => {
  const path = tempFolder();
  const gone = { path: join(path, 'gone'), name: 'orgs.csv' };
  expect(await failureOf(send(path, [outgoing('users.csv'), gone]))).toMatchObject({ maybeDelivered: false });
  const stopped = await failureOf(send(path, [outgoing()], AbortSignal.abort()));
  expect(stopped).toMatchObject({ code: 'interrupted', maybeDelivered: false });
  expect(readdirSync(path)).toEqual([]);
});

test('a failure after it may have delivered', async () => {
  const path = tempFolder();
  mkdirSync(join(path, 'orgs.csv'));
  const error = await failureOf(send(path, [outgoing('users.csv'), outgoing('orgs.csv')]));
  expect(error).toMatchObject({ code: 'destination-unwritable', maybeDelivered: true });
});
