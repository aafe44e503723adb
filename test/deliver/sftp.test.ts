import { expect, test } from 'vitest';
import { holdsExactly, practice, ZIP } from './rig.js';

test('a zip is written under another name, read back and renamed', async () => {
  const { send, sis, zip, did, login } = await practice();
  const location = `sftp://127.0.0.1:${login.port}/SIS/${ZIP}`;
  expect(await send()).toEqual({ location, verified: 'content', atomic: true, notes: [] });
  expect(holdsExactly(sis, zip)).toBe(true);
  expect(did('create')).toEqual([expect.stringMatching(/^\/SIS\/connector-\w+\.part$/)]);
});
