import { expect, test } from 'vitest';
import { destinationSchema } from '../../src/config/destination.js';
import { destinationIdentity } from '../../src/deliver/index.js';

const LOGIN = { host: 'localhost', username: 'maple', password: 'hunter22' };
const KEY = `SHA256:${'a+/1'.repeat(10)}abc`;
const identity = (settings: object) => destinationIdentity(destinationSchema.parse({ ...LOGIN, ...settings }));

test("the defaults are Savvas's", () => {
  const parsed = destinationSchema.parse({ username: 'maple', password: 'hunter22' });
  expect(parsed).toMatchObject({
    type: 'sftp',
    host: 'sftp.pifdata.net',
    port: 22,
    folder: 'SIS',
    zip: true,
    mode: 'on',
  });
});

test.each([KEY, `${KEY}=`, `256 ${KEY} host (ED25519)`, [KEY]])('a host key may be given as %j', (hostKey) => {
  expect(destinationSchema.parse({ ...LOGIN, hostKey })).toMatchObject({ hostKey: [KEY] });
});

test.each([
  [{ hostKey: 'MD5:12:34' }, 'SHA256:'],
  [{ host: 'sftp://localhost' }, 'host name alone'],
  [{ host: 'localhost:2222' }, 'host name alone'],
  [{ password: undefined }, 'password or a privateKey'],
])('%j is refused', (mistake, words) => {
  expect(destinationSchema.safeParse({ ...LOGIN, ...mistake }).error?.message).toContain(words);
});

test('the identity follows host, port, user and folder, and nothing else', () => {
  expect(identity({})).toBe('sftp://maple@localhost:22/SIS');
  expect(identity({ host: 'LocalHost', folder: '/SIS/', password: 'other', hostKey: KEY })).toBe(identity({}));
  const others = [{}, { host: '::1' }, { port: 2 }, { username: 'oak' }, { folder: 'sis' }];
  expect(new Set(others.map(identity)).size).toBe(others.length);
});
