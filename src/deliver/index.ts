import { posix } from 'node:path';
import type { DestinationConfig } from '../config/destination.js';
import type { Revealed } from '../support/secret.js';
import type { DeliveryContext, OutgoingFile, Receipt } from './destination.js';
import { deliverToFolder } from './folder.js';

/** Sends one zip, or a set of loose files. */
export async function deliver(
  destination: Revealed<DestinationConfig>,
  files: OutgoingFile[],
  context: DeliveryContext,
): Promise<Receipt> {
  const receipt =
    destination.type === 'folder'
      ? await deliverToFolder(destination.path, files, context)
      : await (await import('./sftp.js')).deliverBySftp(destination, files, context);
  if (files.length === 1) return receipt;
  const note = 'Loose files appear one by one, so for a moment the destination held only some of them.';
  return { ...receipt, atomic: false, notes: [...receipt.notes, note] };
}

/** Loads what `deliver` will need, while the run is waiting for its zip anyway. A failure is left for `deliver` to meet. */
export async function warmUp({ type }: DestinationConfig): Promise<void> {
  if (type === 'sftp') await import('./sftp.js').catch(() => undefined);
}

/** Tells one destination from another, without secrets. `SIS`, `/SIS` and `SIS/` are the same folder. */
export function destinationIdentity(destination: DestinationConfig | Revealed<DestinationConfig>): string {
  if (destination.type === 'folder') return `folder:${destination.path}`;
  const { username, host, port, folder } = destination;
  return `sftp://${username}@${host.toLowerCase()}:${port}${posix.resolve('/', folder)}`;
}
