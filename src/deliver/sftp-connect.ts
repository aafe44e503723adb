import { setTimeout as sleep } from 'node:timers/promises';
import ssh2, { type ConnectConfig, type ServerHostKeyAlgorithm } from 'ssh2';
import type { SftpConfig } from '../config/destination.js';
import { ConnectorError, messageOf, UsageError } from '../support/errors.js';
import { fingerprint } from '../support/fingerprint.js';
import type { Revealed } from '../support/secret.js';
import type { DeliveryContext } from './destination.js';
import { interruption, stopIfAborted } from './failure.js';
import { ConnectionLost, PassingFault, printable, Refusal } from './sftp-errors.js';
import { type Endpoint, SftpSession } from './sftp-session.js';

export type SftpSettings = Revealed<SftpConfig>;

const LONGEST_WAIT_SECONDS = 600;
const KEY_KINDS: ServerHostKeyAlgorithm[][] = [
  ['ssh-ed25519'],
  ['ecdsa-sha2-nistp256', 'ecdsa-sha2-nistp384', 'ecdsa-sha2-nistp521'],
  ['rsa-sha2-512', 'rsa-sha2-256', 'ssh-rsa'],
];

/** The server showed a key that is not pinned, and was told nothing. */
class UnknownHostKey extends ConnectorError {
  constructor(
    server: string,
    readonly offered: string,
    pinned: string[],
  ) {
    const missing = pinned.length === 0;
    const condition = missing
      ? 'Confirm that fingerprint with Savvas, then'
      : 'Another machine may be posing as the server. Only if Savvas confirms the new fingerprint,';
    super(
      missing ? 'host-key-missing' : 'host-key-changed',
      missing
        ? `No host key is configured for the SFTP server ${server}. It offers ${offered}.`
        : `The SFTP server ${server} offers the host key ${offered}, but the configuration expects ${pinned.join(' or ')}.`,
      `${condition} put this line under "destination:" in the configuration:\n  hostKey: ${offered}`,
    );
  }
}

function explainHandshake(error: unknown, server: string, username: string | undefined): ConnectorError {
  const cause = printable(messageOf(error).replace(/^(getConnection|sftp): /, ''));
  if (/authentication methods failed/i.test(cause)) {
    return new ConnectorError(
      'sftp-login',
      `The SFTP server ${server} refused the login of ${username}.`,
      'Check destination.username, and the password or private key, against what Savvas gave the district.',
    );
  }
  if (/no matching/i.test(cause)) {
    return new ConnectorError(
      'sftp-algorithms',
      `connector and the SFTP server ${server} have no SSH algorithm in common (${cause}).`,
      'Update connector. If that changes nothing, send this message to Savvas Technical Support.',
    );
  }
  return error instanceof ConnectionLost ? error : new ConnectionLost(server, cause);
}

async function handshake(
  endpoint: Endpoint,
  pinned: string[],
  options: ConnectConfig,
  signal: AbortSignal,
): Promise<SftpSession> {
  const server = `${endpoint.host}:${endpoint.port}`;
  const session = new SftpSession(endpoint, signal);
  let unknown: string | undefined;
  // This must stay synchronous: ssh2 takes any promise for a yes.
  const hostVerifier = (key: Buffer): boolean => {
    if (!pinned.includes(fingerprint(key))) unknown = fingerprint(key);
    return !unknown;
  };
  try {
    await session.connect({ ...options, hostVerifier });
    return session;
  } catch (error) {
    await session.close();
    throw unknown ? new UnknownHostKey(server, unknown, pinned) : explainHandshake(error, server, options.username);
  }
}

function credentials({ username, password, privateKey, passphrase }: SftpSettings): ConnectConfig {
  const login = { username, password, tryKeyboard: password !== undefined };
  if (privateKey === undefined) return login;
  // A key saved on Windows has CRLF, and one in an environment variable often has \n spelled out.
  const key = `${privateKey.replace(/\r\n|\\n/g, '\n').trim()}\n`;
  const parsed = ssh2.utils.parseKey(key, passphrase);
  if (!(parsed instanceof Error) && parsed.isPrivateKey()) return { ...login, privateKey: key, passphrase };
  throw new UsageError(
    'private-key-unusable',
    `destination.privateKey can't be used (${parsed instanceof Error ? parsed.message : 'it is a public key'}).`,
    'Give the private key as {file: PATH}, in OpenSSH format, and destination.passphrase if it has one.',
  );
}

/** Logs in, once the server has shown a pinned key. */
export async function connect(settings: SftpSettings, signal: AbortSignal): Promise<SftpSession> {
  const login = credentials(settings);
  const pinned = settings.hostKey ?? [];
  try {
    return await handshake(settings, pinned, login, signal);
  } catch (error) {
    if (!(error instanceof UnknownHostKey) || pinned.length === 0) throw error;
    // A server has a key of each kind and shows one. The pinned one may be another.
    for (const serverHostKey of KEY_KINDS) {
      try {
        return await handshake(settings, pinned, { ...login, algorithms: { serverHostKey } }, signal);
      } catch (other) {
        if (other instanceof ConnectorError && other.code === 'sftp-login') throw other;
      }
    }
    throw error;
  }
}

/** The fingerprint that a server shows. No login is tried. */
export async function offeredHostKey(endpoint: Endpoint, signal: AbortSignal): Promise<string> {
  const error: unknown = await handshake(endpoint, [], { username: 'connector' }, signal).catch((cause) => cause);
  if (error instanceof UnknownHostKey) return error.offered;
  throw error;
}

export async function withSession<T>(
  settings: SftpSettings,
  signal: AbortSignal,
  work: (session: SftpSession) => Promise<T>,
): Promise<T> {
  const session = await connect(settings, signal);
  try {
    return await work(session);
  } finally {
    await session.close();
  }
}

/** Does `work` on a new connection until it succeeds, fails for a lasting reason, or the retries are used up. */
export async function withRetries<T>(
  settings: SftpSettings,
  { signal, log }: DeliveryContext,
  work: (session: SftpSession) => Promise<T>,
): Promise<T> {
  for (let retry = 1; ; retry++) {
    stopIfAborted(signal);
    try {
      return await withSession(settings, signal, work);
    } catch (error) {
      if (signal.aborted) throw interruption(signal);
      const lasting = !(error instanceof PassingFault) || (error instanceof Refusal && error.reason === 'forbidden');
      if (lasting || retry > settings.retries) throw error;
      const seconds = Math.min(settings.retryDelaySeconds * 2 ** (retry - 1), LONGEST_WAIT_SECONDS);
      log(`${error.message} Retry ${retry} of ${settings.retries} follows in ${seconds} s.`);
      await sleep(seconds * 1000, undefined, { signal }).catch(() => undefined);
    }
  }
}
