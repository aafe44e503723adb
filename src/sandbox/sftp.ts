import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { dirname, join } from 'node:path';
import ssh2, { type AuthContext } from 'ssh2';
import { fingerprint } from '../support/fingerprint.js';
import { faultFor, type SftpMisbehaviour } from './sftp-faults.js';
import { type Line, serveFiles } from './sftp-files.js';

const HOST = '127.0.0.1';

export interface PracticeSftpOptions extends SftpMisbehaviour {
  /** The server's root. It is created, with SIS and REPORTS in it. */
  folder: string;
  /** By default, any free one. */
  port?: number;
  username?: string;
  /** By default, a random one. */
  password?: string;
  /** Keeps the host key between starts. It belongs outside `folder`. */
  hostKeyFile?: string;
  /** Asks for the password by keyboard-interactive login only, as some file transfer products do. */
  interactiveLogin?: boolean;
}

export interface PracticeSftp {
  host: string;
  port: number;
  username: string;
  password: string;
  /** The fingerprint, for `destination.hostKey`. */
  hostKey: string;
  close(): Promise<void>;
}

function loadHostKey(file: string | undefined): string {
  if (file && existsSync(file)) return readFileSync(file, 'utf8');
  // ssh2's own Ed25519 generator now and then makes a key that it can't parse.
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'prime256v1' });
  const pem = privateKey.export({ type: 'sec1', format: 'pem' }).toString();
  if (file) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, pem, { mode: 0o600 });
  }
  return pem;
}

/** A stand-in for Savvas's SFTP server, on loopback, over a real folder. */
export async function startPracticeSftp(options: PracticeSftpOptions): Promise<PracticeSftp> {
  const { username = 'practice', password = `pw-${randomBytes(12).toString('hex')}` } = options;
  for (const name of ['SIS', 'REPORTS']) mkdirSync(join(options.folder, name), { recursive: true });
  const root = realpathSync(options.folder);
  const privateKey = loadHostKey(options.hostKeyFile);
  const parsedKey = ssh2.utils.parseKey(privateKey);
  if (parsedKey instanceof Error) throw parsedKey;
  const sockets = new Set<Socket>();

  /** Connecting and logging in have no answer to spoil, so each fault but a stall or a denied login cuts the line. */
  function admits(name: 'connect' | 'login', line: Line, deny: () => void): boolean {
    const kind = faultFor(options, { name, path: '' })?.kind;
    if (kind === 'deny') deny();
    else if (kind && kind !== 'stall') line.reset();
    return !kind;
  }

  function authenticate(login: AuthContext, line: Line): void {
    const refuse = (): void => login.reject([options.interactiveLogin ? 'keyboard-interactive' : 'password']);
    const judge = (given: string | undefined): void => {
      if (!admits('login', line, refuse)) return;
      if (login.username === username && given === password) login.accept();
      else refuse();
    };
    if (login.method === 'password' && !options.interactiveLogin) judge(login.password);
    else if (login.method === 'keyboard-interactive' && options.interactiveLogin)
      login.prompt([{ prompt: 'Password: ', echo: false }], (answers) => judge(answers[0]));
    else refuse();
  }

  function welcome(socket: Socket): void {
    sockets.add(socket.setNoDelay(true));
    socket.on('error', () => socket.destroy()).on('close', () => sockets.delete(socket));
    const line: Line = {
      reset: () => void (socket.destroyed || socket.resetAndDestroy()),
      // A reset discards what the client has not read yet, so the answer gets a head start.
      hangUp: () => void setTimeout(line.reset, 50),
      onClose: (listener) => void socket.once('close', listener),
    };
    if (!admits('connect', line, line.reset)) return;
    // A server for each socket, because ssh2 doesn't say which socket a client came by.
    const server = new ssh2.Server({ hostKeys: [privateKey] }, (client) => {
      client.on('error', () => socket.destroy());
      client.on('authentication', (login) => authenticate(login, line));
      client.on('session', (accept) => accept().on('sftp', (start) => serveFiles(start(), root, options, line)));
    });
    server.injectSocket(socket);
  }

  const listener = createServer(welcome).listen(options.port ?? 0, HOST);
  await once(listener, 'listening');
  return {
    host: HOST,
    port: (listener.address() as AddressInfo).port,
    username,
    password,
    hostKey: fingerprint(parsedKey.getPublicSSH()),
    close: () =>
      new Promise((resolve) => {
        listener.close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
  };
}
