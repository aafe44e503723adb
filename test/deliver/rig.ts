import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { destinationSchema } from '../../src/config/destination.js';
import type { DeliveryError } from '../../src/deliver/destination.js';
import { deliver } from '../../src/deliver/index.js';
import { type PracticeSftpOptions, startPracticeSftp } from '../../src/sandbox/sftp.js';
import type { SftpFault, SftpOperation } from '../../src/sandbox/sftp-faults.js';
import { revealSecrets } from '../../src/support/secret.js';
import { tempFolder } from '../helpers/folders.js';

export const ZIP = 'roster-1.zip';

export function outgoing(name = ZIP, size = 100_000) {
  const [path, bytes] = [join(tempFolder(), name), randomBytes(size)];
  writeFileSync(path, bytes);
  return { path, name, bytes };
}

export function quietContext(signal = new AbortController().signal) {
  const lines: string[] = [];
  return { signal, lines, log: (line: string) => void lines.push(line) };
}

export function settingsOf(settings: object) {
  return revealSecrets(destinationSchema.parse(settings));
}

/** Whether `folder` holds these files, byte for byte, and nothing else. */
export function holdsExactly(folder: string, ...files: { name: string; bytes: Buffer }[]) {
  const same = files.every(({ name, bytes }) => bytes.equals(readFileSync(join(folder, name))));
  return same && readdirSync(folder).length === files.length;
}

/** Strikes the first operation of a name, and no later one. */
export function once(name: SftpOperation['name'], fault: SftpFault) {
  let struck = false;
  return (operation: SftpOperation) => (operation.name === name && !struck && (struck = true) ? fault : undefined);
}

/** A practice server, a zip, and a way to send one to the other. `options` can be changed while it runs. */
export async function practice(misbehaviour: Partial<PracticeSftpOptions> = {}, overrides: object = {}) {
  const root = tempFolder();
  const done: SftpOperation[] = [];
  const options: PracticeSftpOptions = {
    folder: root,
    ...misbehaviour,
    done: (operation) => (done.push(operation), misbehaviour.done?.(operation)),
  };
  const { close, ...login } = await startPracticeSftp(options);
  onTestFinished(close);
  const settings = await settingsOf({ ...login, retries: 2, retryDelaySeconds: 0, ...overrides });
  const zip = outgoing();
  const context = quietContext();
  return {
    root,
    sis: join(root, 'SIS'),
    options,
    login,
    settings,
    zip,
    context,
    close,
    /** The paths of the operations of one name that took effect. */
    did: (name: SftpOperation['name']) => done.filter((each) => each.name === name).map((each) => each.path),
    send: (files = [zip], signal = context.signal) => deliver(settings, files, { ...context, signal }),
  };
}

/** What a promise rejects with. */
export function failureOf(work: Promise<unknown>) {
  return work.then(
    () => Promise.reject(new Error('It succeeded.')),
    (error: DeliveryError) => error,
  );
}

/** Plays EasyBridge's watcher: takes the files whose names match out of `folder`, and adds them to `taken`. */
export function collect(folder: string, pattern: RegExp, taken: { name: string; bytes: Buffer }[]) {
  for (const name of readdirSync(folder).filter((each) => pattern.test(each))) {
    taken.push({ name, bytes: readFileSync(join(folder, name)) });
    rmSync(join(folder, name));
  }
}
