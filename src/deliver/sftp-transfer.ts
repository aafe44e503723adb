import { readSync } from 'node:fs';
import type { Receipt } from './destination.js';
import { stopIfAborted } from './failure.js';
import { isMissing, orRefusal, Refusal } from './sftp-errors.js';
import type { SftpSession } from './sftp-session.js';

/** With its header, a request of this size fits the 32 KiB packet that every server must take. */
const CHUNK = 31 * 1024;
/** Requests in flight, which hide the round trip. They hold 2 MB, whatever the file's size. */
export const PIPELINED = 64;

export interface Transfer {
  session: SftpSession;
  signal: AbortSignal;
  /** Requests in flight: 1 for a server that can't seek. */
  depth: number;
}

export interface LocalFile {
  fd: number;
  size: number;
}

export type Comparison = Receipt['verified'] | 'different' | 'missing';

/** Calls `step` for each chunk in order, `depth` at once. After a failure it waits for those under way, then throws. */
async function eachChunk(
  { signal, depth }: Transfer,
  size: number,
  step: (position: number, buffer: Buffer) => Promise<void>,
): Promise<void> {
  let next = 0;
  const failures: unknown[] = [];
  async function work(): Promise<void> {
    const buffer = Buffer.allocUnsafe(CHUNK);
    while (next < size && failures.length === 0) {
      stopIfAborted(signal);
      const position = next;
      next += CHUNK;
      await step(position, buffer.subarray(0, Math.min(CHUNK, size - position)));
    }
  }
  await Promise.all(Array.from({ length: depth }, () => work().catch((error: unknown) => failures.push(error))));
  if (failures.length > 0) throw failures[0];
}

/** Synchronous, so that requests leave in the file's order; the file has just been written and is cached. */
function readLocal({ fd }: LocalFile, buffer: Buffer, position: number): Buffer {
  if (readSync(fd, buffer, 0, buffer.length, position) === buffer.length) return buffer;
  throw new Error('the file to be sent became shorter while it was being read');
}

/** Writes `file` to an open remote file, which stays open. `onWhole` is told when the last bytes are about to leave. */
export function writeAll(transfer: Transfer, handle: Buffer, file: LocalFile, onWhole: () => void): Promise<void> {
  return eachChunk(transfer, file.size, (position, buffer) => {
    if (position + buffer.length === file.size) onWhole();
    return transfer.session.write(handle, readLocal(file, buffer, position), position);
  });
}

/** Hands over the first `size` bytes of a remote file, chunk by chunk. A chunk is short where the file has ended. */
export async function readAll(
  transfer: Transfer,
  path: string,
  size: number,
  take: (data: Buffer, position: number, short: boolean) => void,
): Promise<void> {
  const { session } = transfer;
  const handle = await session.open(path, 'r');
  try {
    await eachChunk(transfer, size, async (position, buffer) => {
      const data = await session.read(handle, buffer, position);
      take(data, position, data.length < buffer.length);
    });
  } catch (error) {
    // Some servers can't seek, and refuse requests that overlap.
    if (!(error instanceof Refusal) || transfer.depth === 1) throw error;
    return await readAll({ ...transfer, depth: 1 }, path, size, take);
  } finally {
    await session.release(handle).catch(() => undefined);
  }
}

/** Compares a remote file with ours as closely as the server allows: by content, else by size, else not at all. */
export async function compare(transfer: Transfer, path: string, file: LocalFile): Promise<Comparison> {
  const ours = Buffer.allocUnsafe(CHUNK);
  let same = true;
  // One byte more than ours, to notice a longer file.
  const reading = readAll(transfer, path, file.size + 1, (theirs, position) => {
    same &&= theirs.equals(readLocal(file, ours.subarray(0, Math.min(CHUNK, file.size - position)), position));
  });
  const refused = await orRefusal(reading);
  if (!same) return 'different';
  if (!refused) return 'content';
  const stats = await orRefusal(transfer.session.stat(path));
  if (stats instanceof Refusal) return isMissing(stats) || isMissing(refused) ? 'missing' : 'no';
  if (stats.size === undefined) return 'no';
  return stats.size === file.size ? 'size' : 'different';
}
