import * as fs from 'node:fs';
import { dirname, join, posix, sep } from 'node:path';
import ssh2, { type Attributes, type SFTPWrapper } from 'ssh2';
import { codeOf } from '../support/errors.js';
import { faultFor, type SftpMisbehaviour, type SftpOperation } from './sftp-faults.js';

const { STATUS_CODE: STATUS, OPEN_MODE, flagsToString } = ssh2.utils.sftp;
const LONGEST_READ = 64 * 1024;
const ENTRIES_PER_REPLY = 100;

interface Handle {
  path: string;
  fd?: number;
  unlisted?: string[];
}

export interface Line {
  reset(): void;
  hangUp(): void;
  onClose(listener: () => void): void;
}

/** Does an operation's work, and returns how to answer it, unless a plain OK will do. */
type Effect = (corrupt: boolean) => (() => void) | void;

function attributes(stats: fs.Stats): Attributes {
  const [atime, mtime] = [Math.floor(stats.atimeMs / 1000), Math.floor(stats.mtimeMs / 1000)];
  return { mode: stats.mode, uid: 0, gid: 0, size: stats.size, atime, mtime };
}

function altered(data: Buffer): Buffer {
  return Buffer.from(data.map((byte, index) => (index === data.length >> 1 ? ~byte : byte)));
}

function statusOf(error: unknown): number {
  if (/^(ENOENT|ENOTDIR)$/.test(codeOf(error))) return STATUS.NO_SUCH_FILE;
  return /^(EACCES|EPERM)$/.test(codeOf(error)) ? STATUS.PERMISSION_DENIED : STATUS.FAILURE;
}

/** The file behind a client's path. Neither `..` nor a symbolic link leads out of `root`. */
function confine(root: string, path: string): string {
  const file = join(root, posix.resolve('/', path));
  const exists = fs.lstatSync(file, { throwIfNoEntry: false });
  const real = fs.realpathSync(exists ? file : dirname(file));
  if (`${real}${sep}`.startsWith(`${root}${sep}`)) return file;
  throw Object.assign(new Error('outside the served folder'), { code: 'EACCES' });
}

/** Serves `root`, a real path, on one SFTP channel. File calls are synchronous: that is quick, and keeps their order. */
export function serveFiles(sftp: SFTPWrapper, root: string, misbehaviour: SftpMisbehaviour, line: Line): void {
  const handles = new Map<string, Handle>();
  let opened = 0;
  let cut = false;

  function perform(id: number, request: SftpOperation, effect: Effect): void {
    if (cut) return;
    const operation = { ...request, path: posix.resolve('/', request.path) };
    const fault = faultFor(misbehaviour, operation);
    let answer = (): void => sftp.status(id, STATUS.OK);
    if (!fault || fault.when === 'after' || fault.kind === 'corrupt' || fault.kind === 'hang-up') {
      try {
        answer = effect(fault?.kind === 'corrupt') ?? answer;
        misbehaviour.done?.(operation);
      } catch (error) {
        answer = () => sftp.status(id, statusOf(error));
      }
    }
    cut = fault?.kind === 'reset' || fault?.kind === 'hang-up';
    if (fault?.kind === 'reset') line.reset();
    else if (fault?.kind === 'fail') sftp.status(id, STATUS.FAILURE);
    else if (fault?.kind === 'deny') sftp.status(id, STATUS.PERMISSION_DENIED);
    else if (fault?.kind !== 'stall') answer();
    if (fault?.kind === 'hang-up') line.hangUp();
  }

  function grant(id: number, handle: Handle): () => void {
    const key = String(opened++);
    handles.set(key, handle);
    return () => sftp.handle(id, Buffer.from(key));
  }

  function held(key: Buffer): Required<Handle> {
    return { path: '', fd: -1, unlisted: [], ...handles.get(key.toString()) };
  }

  function stat(id: number, path: string, look: () => fs.Stats): void {
    perform(id, { name: 'stat', path }, () => {
      const found = attributes(look());
      return () => sftp.attrs(id, found);
    });
  }

  sftp.on('OPEN', (id, path, flags) =>
    perform(id, { name: flags & OPEN_MODE.WRITE ? 'create' : 'open', path }, () =>
      grant(id, { path, fd: fs.openSync(confine(root, path), flagsToString(flags) ?? 'r+', 0o600) }),
    ),
  );
  sftp.on('WRITE', (id, key, offset, data) => {
    const { path, fd } = held(key);
    perform(id, { name: 'write', path, offset }, (corrupt) => {
      const written = fs.writeSync(fd, corrupt ? altered(data) : data, 0, data.length, offset);
      if (written < data.length) throw new Error('the disk is full');
    });
  });
  sftp.on('READ', (id, key, offset, length) => {
    const { path, fd } = held(key);
    perform(id, { name: 'read', path, offset }, (corrupt) => {
      const buffer = Buffer.allocUnsafe(Math.min(length, LONGEST_READ));
      const data = buffer.subarray(0, fs.readSync(fd, buffer, 0, buffer.length, offset));
      return () => (data.length ? sftp.data(id, corrupt ? altered(data) : data) : sftp.status(id, STATUS.EOF));
    });
  });
  sftp.on('CLOSE', (id, key) => {
    const { path, fd } = held(key);
    perform(id, { name: 'close', path }, () => {
      handles.delete(key.toString());
      if (fd >= 0) fs.closeSync(fd);
    });
  });
  sftp.on('STAT', (id, path) => stat(id, path, () => fs.statSync(confine(root, path))));
  sftp.on('LSTAT', (id, path) => stat(id, path, () => fs.lstatSync(confine(root, path))));
  sftp.on('FSTAT', (id, key) => stat(id, held(key).path, () => fs.fstatSync(held(key).fd)));
  sftp.on('OPENDIR', (id, path) =>
    perform(id, { name: 'list', path }, () => grant(id, { path, unlisted: fs.readdirSync(confine(root, path)) })),
  );
  sftp.on('READDIR', (id, key) => {
    const { path, unlisted } = held(key);
    perform(id, { name: 'entries', path }, () => {
      const entries = unlisted.splice(0, ENTRIES_PER_REPLY).flatMap((filename) => {
        const stats = fs.lstatSync(join(confine(root, path), filename), { throwIfNoEntry: false });
        if (!stats) return [];
        const longname = `${stats.isDirectory() ? 'drwx' : '-rw-'}------ 1 0 0 ${stats.size} Jan  1  1970 ${filename}`;
        return [{ filename, longname, attrs: attributes(stats) }];
      });
      return () => (entries.length ? sftp.name(id, entries) : sftp.status(id, STATUS.EOF));
    });
  });
  sftp.on('REMOVE', (id, path) => perform(id, { name: 'remove', path }, () => fs.unlinkSync(confine(root, path))));
  sftp.on('RENAME', (id, path, target) =>
    perform(id, { name: 'rename', path }, () => {
      fs.statSync(confine(root, path));
      if (fs.existsSync(confine(root, target))) throw new Error('a plain SFTP rename never overwrites');
      fs.renameSync(confine(root, path), confine(root, target));
    }),
  );
  sftp.on('REALPATH', (id, path) =>
    perform(id, { name: 'realpath', path }, () => {
      const filename = posix.resolve('/', path);
      return () => sftp.name(id, [{ filename, longname: filename, attrs: attributes(fs.statSync(root)) }]);
    }),
  );
  sftp.on('error', () => line.reset());
  sftp.on('end', () => sftp.end());
  line.onClose(() => {
    cut = true;
    for (const { fd } of handles.values()) if (fd !== undefined) fs.closeSync(fd);
    handles.clear();
  });
}
