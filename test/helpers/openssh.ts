import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { tempFolder } from './folders.js';
import { lacks } from './programs.js';

const SSHD = '/usr/sbin/sshd';

export const lacksOpenSsh = lacks(SSHD) || lacks('ssh-keygen');

type KeyType = 'ed25519' | 'ecdsa' | 'rsa';

export interface OpenSshOptions {
  /** The kinds of host key that the server has. */
  hostKeys?: KeyType[];
  /** Requests that the server denies, as `sftp-server -Q requests` names them. */
  deny?: string[];
  /** More lines for sshd_config. */
  config?: string[];
  /** Protects the client's key. */
  passphrase?: string;
}

/** Makes a key pair, and returns its fingerprint as ssh-keygen prints it. */
export function makeKey(file: string, type: KeyType = 'ed25519', passphrase = '') {
  const size = type === 'rsa' ? ['-b', '2048'] : [];
  execFileSync('ssh-keygen', ['-q', '-t', type, ...size, '-a', '1', '-N', passphrase, '-f', file]);
  return execFileSync('ssh-keygen', ['-lf', `${file}.pub`], { encoding: 'utf8' }).split(' ')[1]!;
}

/**
 * A real OpenSSH server on loopback until the test ends, over a folder with SIS and REPORTS. `destination` goes into a
 * configuration as it is. The login is by key, since a password would need a system account.
 */
export async function startOpenSsh({ hostKeys = ['ed25519'], deny, config = [], passphrase }: OpenSshOptions = {}) {
  const folder = tempFolder();
  const root = join(folder, 'root');
  const [sis, reports, clientKey] = [join(root, 'SIS'), join(root, 'REPORTS'), join(folder, 'client')];
  for (const each of [sis, reports]) mkdirSync(each, { recursive: true });
  // As root, sshd insists on the folder that its service would have made.
  if (process.getuid?.() === 0) mkdirSync('/run/sshd', { recursive: true });
  makeKey(clientKey, 'ed25519', passphrase);
  const fingerprints = hostKeys.map((type) => makeKey(join(folder, type), type));
  const lines = [
    ...config,
    ...hostKeys.map((type) => `HostKey ${join(folder, type)}`),
    `AuthorizedKeysFile ${clientKey}.pub`,
    'StrictModes no',
    'UsePAM no',
    'PasswordAuthentication no',
    'KbdInteractiveAuthentication no',
    `Subsystem sftp internal-sftp -d ${root}${deny ? ` -P ${deny.join(',')}` : ''}`,
  ];
  writeFileSync(join(folder, 'sshd_config'), `${lines.join('\n')}\n`);

  // One sshd for each connection, as under inetd: no race for a free port, and no wait for a daemon to start.
  const children: ChildProcess[] = [];
  const listener = createServer({ pauseOnConnect: true, noDelay: true }, (socket) => {
    const args = ['-i', '-f', join(folder, 'sshd_config'), '-E', join(folder, 'log')];
    children.push(spawn(SSHD, args, { stdio: [socket, socket, 'ignore'] }));
    socket.destroy();
  }).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  onTestFinished(() => {
    listener.close();
    for (const child of children) child.kill();
  });

  const destination = {
    host: '127.0.0.1',
    port: (listener.address() as AddressInfo).port,
    username: userInfo().username,
    privateKey: { file: clientKey },
    ...(passphrase && { passphrase }),
    hostKey: fingerprints[0]!,
  };
  return { destination, fingerprints, root, sis, reports };
}
