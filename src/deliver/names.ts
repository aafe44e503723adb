import { randomBytes } from 'node:crypto';

/** A name that ends in neither .zip, .csv nor .txt, so that a watcher has no reason to take the file. */
export function temporaryName(): string {
  return `connector-${randomBytes(8).toString('hex')}.part`;
}

export function isTemporaryName(name: string): boolean {
  return /^connector-[0-9a-f]{16}\.part$/.test(name);
}
