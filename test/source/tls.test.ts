import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer as createTlsServer } from 'node:tls';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { tempFolder } from '../helpers/folders.js';
import { lacks } from '../helpers/programs.js';
import { failure, practice } from './pull.js';

afterEach(() => vi.unstubAllEnvs());

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

function relay(socket, port) {
  pipeline(socket, connect(port, '127.0.0.1'), socket, () => {});
}

/** A practice SIS behind TLS, with a certificate of its own making. */
async function privateSis() {
  for (const name of ['https_proxy', 'all_proxy', 'no_proxy']) {
    for (const spelling of [name, name.toUpperCase(), `npm_config_${name}`]) vi.stubEnv(spelling, '');
  }
  const folder = tempFolder();
  const [key, caFile] = [join(folder, 'key.pem'), join(folder, 'ca.pem')];
  const options =
    '-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=sis -addext subjectAltName=DNS:localhost';
  execFileSync('openssl', ['req', ...options.split(' '), '-keyout', key, '-out', caFile], { stdio: 'ignore' });
  const { sis, read, roster } = await practice({ auth: 'oauth2' });
  const identity = { key: readFileSync(key), cert: readFileSync(caFile) };
  const port = await listen(createTlsServer(identity, (socket) => relay(socket, new URL(sis.url).port)));
  const secure = (url) => `https://localhost:${port}${new URL(url).pathname}`;
  return {
    port,
    key,
    caFile,
    roster,
    read: (more) => read({ url: secure(sis.url), tokenUrl: secure(sis.tokenUrl), ...more }),
  };
}

describe.skipIf(lacks('openssl'))('over TLS', () => {
  test("a district's own authority is trusted only through caFile", async () => {
    const { read, caFile, key, roster } = await privateSis();
    expect(await failure(read({}))).toMatchObject({
      code: 'source-certificate',
      fix: expect.stringContaining('source.caFile'),
    });
    expect((await failure(read({ caFile: key }))).code).toBe('ca-file');
    expect((await read({ caFile })).roster).toEqual(roster);
  });

  test('HTTPS_PROXY carries the token request and the pages, in a few tunnels', async () => {
    const { read, caFile, roster, port } = await privateSis();
    const tunnels = [];
    const proxy = createServer().on('connect', ({ url, headers }, socket) => {
      tunnels.push(`${url} ${headers['proxy-authorization']}`);
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      relay(socket, port);
    });
    vi.stubEnv('HTTPS_PROXY', `http://me:pw@127.0.0.1:${await listen(proxy)}`);
    // Nothing listens on this port, so only the proxy can get a request through.
    const idle = createServer();
    const origin = `https://localhost:${await listen(idle)}`;
    idle.close();
    const result = await read({ caFile, pageSize: 10, url: origin, tokenUrl: `${origin}/oauth/token` });
    expect(result.roster).toEqual(roster);
    expect(new Set(tunnels)).toEqual(new Set([`${new URL(origin).host} Basic ${btoa('me:pw')}`]));
    expect(tunnels.length).toBeLessThan(10);
  });
});
