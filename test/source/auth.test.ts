import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { sendJson } from '../../src/sandbox/sis-server.js';
import { renewingBearer } from '../../src/source/auth/auth.js';
import { signature } from '../../src/source/auth/oauth1.js';
import { Client } from '../../src/source/http/client.js';
import { Transport } from '../../src/source/http/transport.js';
import { oauth2 } from '../../src/source/auth/oauth2.js';
import { redact } from '../../src/support/redact.js';
import { failure, practice, readContext } from './pull.js';

describe('OAuth 1.0a', () => {
  const signatureIn = (header) => decodeURIComponent(/oauth_signature="(.*?)"/.exec(header)[1]);

  test.each([
    ['', 'DQiVlzOub+b4ThQCIS3xrTHWFghkZ3FNjZwwMZROscw='],
    ['?limit=1000&offset=0', 'ZDm3fUeAocvYkjSeGkzJWWdRkTWsBDrImcVaB6QfclM='],
    [
      "?filter=role='student' AND status='active'&limit=1000&offset=2000",
      '+FnZEYXbNrwOyGS6Vz5NGyyit7iD79Ubwj5NmstWZmE=',
    ],
  ])("signs %j as ClassLink's own library does", (query, expected) => {
    const options = { key: 'example-key', secret: 'example-secret', signatureMethod: 'HMAC-SHA256', omitVersion: true };
    const url = new URL(`https://district.example.org/ims/oneroster/v1p1/users${query}`);
    expect(signatureIn(signature(options, url, 'Ab3dE6gH9k', 1767225600))).toBe(expected);
  });

  test('reproduces the vector published with gotranseo/oneroster', () => {
    const options = { key: 'client-id', secret: 'client-secret', signatureMethod: 'HMAC-SHA256' };
    const filter = "role='administrator'+OR+role='student'+OR+role='teacher'";
    const url = new URL(`https://Test.com:443/ims/oneroster/v1p1/orgs?limit=100&offset=1515&filter=${filter}`);
    expect(signatureIn(signature(options, url, 'fake-nonce', 10000000))).toBe(
      '03DqhuWFnTlc3WxDYEOVKYxM5xQyRGfJ4x6zqQjYQnM=',
    );
  });

  test.each(['HMAC-SHA256', 'HMAC-SHA1'])('%s passes an independent check', async (signatureMethod) => {
    const headers = [];
    const { read, roster } = await practice({
      auth: 'oauth1',
      intercept: (r) => void headers.push(r.headers.authorization),
    });
    expect((await read({ signatureMethod })).roster).toEqual(roster);
    expect(headers[0]).toContain(`"${signatureMethod}"`);
    expect((await failure(read({ consumerSecret: 'not this one' }))).fix).toMatch(/source.consumerSecret/);
  });

  test('a refusal points to a wrong clock', async () => {
    const date = new Date(Date.now() + 3_600_000).toUTCString();
    const { read } = await practice({
      auth: 'oauth1',
      intercept: (_, response) => (sendJson(response, 401, {}, { date }), true),
    });
    expect((await failure(read())).fix).toMatch(/clock is 60 minutes/);
  });
});

describe('OAuth 2', () => {
  /** A SIS each of whose tokens is good for so many requests. */
  async function wearingOut(uses) {
    const seen = { tokens: 0, uses: new Map() };
    const sis = await practice({
      auth: 'oauth2',
      intercept({ method, headers: { authorization } }, response) {
        if (method === 'POST') return void seen.tokens++;
        seen.uses.set(authorization, (seen.uses.get(authorization) ?? 0) + 1);
        return seen.uses.get(authorization) > uses && (sendJson(response, 401, {}), true);
      },
    });
    return { ...sis, seen };
  }

  function requester(sis) {
    const transport = new Transport({ concurrency: 4, timeoutSeconds: 60, retries: 0 }, readContext());
    onTestFinished(() => transport.close());
    const client = new Client(transport, oauth2(transport, { ...sis, tokenAuth: 'header' }));
    return () => client.get({ what: 'orgs', url: new URL(`${sis.url}/orgs`), read: (json) => json.orgs.length });
  }

  test('a token good for two requests is renewed once for three', async () => {
    const { sis, seen } = await wearingOut(2);
    const get = requester(sis);
    expect([await get(), await get(), await get(), seen.tokens]).toEqual([4, 4, 4, 2]);
  });

  test('parallel requests share one renewal', async () => {
    const { sis, seen } = await wearingOut(4);
    const get = requester(sis);
    for (let round = 0; round < 2; round++) await Promise.all([get(), get(), get(), get()]);
    expect(seen.tokens).toBe(2);
  });

  test('a whole pull survives tokens good for two requests', async () => {
    const { read, roster } = await wearingOut(2);
    expect((await read({ pageSize: 20 })).roster).toEqual(roster);
  });

  test('a repeated 401 fails', async () => {
    const { read, seen } = await wearingOut(0);
    expect((await failure(read())).code).toBe('source-unauthorized');
    expect(seen.tokens).toBeLessThan(8);
  });

  test('a wrong secret is tried once', async () => {
    const { read, seen } = await wearingOut(9);
    expect((await failure(read({ consumerSecret: 'not this one' }))).fix).toMatch(/source.consumerSecret/);
    expect(seen.tokens).toBe(1);
  });

  test('a secret that cannot be sent is not quoted', async () => {
    const { read } = await wearingOut(9);
    const { message, exitCode } = await failure(read({ consumerSecret: 'sécret-value' }));
    expect([message.includes('cret-value'), exitCode]).toEqual([false, 2]);
  });

  test.each([
    ['expires_in', () => ({ value: 'opaque', expiresIn: '3600' })],
    [
      'a JWT',
      () => ({ value: `x.${Buffer.from(JSON.stringify({ exp: Date.now() / 1000 + 3600 })).toString('base64url')}.y` }),
    ],
  ])('a token is renewed ten minutes early, by %s', async (_, token) => {
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const fetchToken = vi.fn(async () => token());
    const auth = renewingBearer(fetchToken, '');
    const fetched = [];
    for (const minutes of [0, 49, 2]) {
      vi.setSystemTime(Date.now() + minutes * 60_000);
      await Promise.all([auth.headers(), auth.headers()]);
      fetched.push(fetchToken.mock.calls.length);
    }
    expect(fetched).toEqual([1, 1, 2]);
    expect(redact((await auth.headers()).Authorization)).toBe('Bearer [secret]');
  });

  test("the token reply's cookies go with every request", async () => {
    const cookies = new Set();
    const { read } = await practice({
      auth: 'oauth2',
      intercept({ method, headers }, response) {
        if (method === 'POST') response.setHeader('set-cookie', ['node=7; HttpOnly', 'session=abc; Path=/']);
        else cookies.add(headers.cookie);
      },
    });
    await read();
    expect([...cookies]).toEqual(['node=7; session=abc']);
  });
});
