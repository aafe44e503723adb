import { type FileHandle, open } from 'node:fs/promises';
import { posix } from 'node:path';
import { count } from '../support/text.js';
import type { DeliveryContext, OutgoingFile, Receipt } from './destination.js';
import { deliveryFailure, stopIfAborted } from './failure.js';
import { isTemporaryName } from './names.js';
import { type SftpSettings, withRetries, withSession } from './sftp-connect.js';
import { orRefusal, Refusal } from './sftp-errors.js';
import type { SftpSession } from './sftp-session.js';
import { PIPELINED } from './sftp-transfer.js';
import { Upload } from './sftp-upload.js';

const SHORTFALLS = {
  no: "The delivery could not be verified: the server would not show the file, or had already taken it. EasyBridge's report will tell.",
  size: 'The server would not let the upload be read back, so only its size was verified.',
};

/** Removes what a killed run left behind, where the server lets us look. */
async function removeLeftovers(session: SftpSession, settings: SftpSettings, context: DeliveryContext): Promise<void> {
  let removed = 0;
  for (const folder of new Set([settings.folder, settings.tempFolder ?? settings.folder])) {
    const entries = await orRefusal(session.list(folder));
    if (entries instanceof Refusal) continue;
    for (const name of entries.map((entry) => entry.filename).filter(isTemporaryName)) {
      if (!(await orRefusal(session.remove(posix.join(folder, name))))) removed++;
    }
  }
  if (removed > 0) context.log(`Removed ${count(removed, 'temporary file')} that an earlier run left on the server.`);
}

async function send(settings: SftpSettings, uploads: Upload[], context: DeliveryContext): Promise<void> {
  const { signal } = context;
  let swept = false;
  try {
    await withRetries(settings, context, async (session) => {
      const transfer = { session, signal, depth: PIPELINED };
      // Once only: a server that hangs on a listing must not stop the upload, and later the files are tonight's.
      if (!swept) {
        swept = true;
        await removeLeftovers(session, settings, context);
      }
      // Loose files are all checked before the first appears, and then a stop no longer parts them.
      for (const upload of uploads) await upload.stage(transfer);
      stopIfAborted(signal);
      for (const upload of uploads) await upload.publish(transfer);
    });
  } catch (error) {
    await abandon(settings, uploads, signal);
    if (uploads.every((upload) => upload.delivered)) return;
    const maybeDelivered = uploads.some((upload) => upload.maybeDelivered);
    throw deliveryFailure(error, maybeDelivered, uploads.find((upload) => upload.partial)?.partial);
  }
}

/** One last connection, even for a stopped run. What it can't remove, the next run does. */
async function abandon(settings: SftpSettings, uploads: Upload[], signal: AbortSignal): Promise<void> {
  const untidy = uploads.filter((upload) => upload.untidy);
  if (untidy.length === 0) return;
  await withSession(settings, signal, async (session) => {
    const transfer = { session, signal: new AbortController().signal, depth: PIPELINED };
    for (const upload of untidy) await upload.abandon(transfer);
  }).catch(() => undefined);
}

export async function deliverBySftp(
  settings: SftpSettings,
  files: OutgoingFile[],
  context: DeliveryContext,
): Promise<Receipt> {
  const handles: FileHandle[] = [];
  const uploads: Upload[] = [];
  try {
    for (const { path, name } of files) {
      const handle = await open(path);
      handles.push(handle);
      uploads.push(new Upload(settings, { fd: handle.fd, size: (await handle.stat()).size }, name));
    }
    await send(settings, uploads, context);
  } finally {
    await Promise.allSettled(handles.map((handle) => handle.close()));
  }
  const shortfall = (['no', 'size'] as const).find((level) => uploads.some((upload) => upload.verified === level));
  const notes = new Set(uploads.flatMap((upload) => [...upload.notes]));
  const path = posix.resolve('/', settings.folder, (files.length === 1 && files[0]?.name) || '');
  return {
    location: `sftp://${settings.host}${settings.port === 22 ? '' : `:${settings.port}`}${path}`,
    verified: shortfall ?? 'content',
    atomic: uploads.every((upload) => upload.atomic),
    notes: shortfall ? [...notes, SHORTFALLS[shortfall]] : [...notes],
  };
}
