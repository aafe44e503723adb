import { createHash } from 'node:crypto';
import { closeSync, fsyncSync, openSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { codeOf } from '../support/errors.js';

async function eachBlock(path: string, take: (block: Buffer) => void): Promise<number> {
  const file = await open(path);
  try {
    const buffer = Buffer.allocUnsafe(4 * 1024 * 1024);
    for (let size = 0; ;) {
      const { bytesRead } = await file.read(buffer);
      if (bytesRead === 0) return size;
      take(buffer.subarray(0, bytesRead));
      size += bytesRead;
    }
  } finally {
    await file.close();
  }
}

export interface FileHash {
  sha256: string;
  bytes: number;
}

export async function hashFile(path: string): Promise<FileHash> {
  const hash = createHash('sha256');
  const bytes = await eachBlock(path, (block) => hash.update(block));
  return { sha256: hash.digest('hex'), bytes };
}

/** Quick enough for a large roster, and it only has to show accidental damage. */
export async function checksum(path: string): Promise<string> {
  let sum = 0;
  const bytes = await eachBlock(path, (block) => (sum = crc32(block, sum)));
  return checksumText(bytes, sum);
}

export function checksumText(bytes: number, crc: number): string {
  return `${bytes}:${crc}`;
}

/** Waits until a file or folder would survive a power cut. */
export function syncToDisk(path: string, isFolder = false): void {
  // Windows can't open a folder.
  if (isFolder && process.platform === 'win32') return;
  const descriptor = openSync(path, isFolder ? 'r' : 'r+');
  try {
    fsyncSync(descriptor);
  } catch (error) {
    // Some network shares can't sync a folder. There, it is the server that keeps a folder's entries safe.
    if (!isFolder || !['EINVAL', 'ENOTSUP', 'ENOSYS'].includes(codeOf(error))) throw error;
  } finally {
    closeSync(descriptor);
  }
}
