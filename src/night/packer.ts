import { once } from 'node:events';
import { statSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import type { Format, FormatSettings } from '../formats/format.js';
import type { Database } from '../roster/database.js';
import { collectGarbage } from '../support/memory.js';
import { fromOtherThread } from '../support/thread-errors.js';
import type { Packed } from './pack-and-read.js';

/** For a pull below this size, starting a thread takes longer than the packing. */
export const WORTH_A_THREAD_BYTES = 12e6;

export interface PackOrder {
  format: FormatSettings;
  zipPath: string;
}

/** Writes one roster's zip, and reads it back. */
export interface Packer {
  /** The roster's records must not change from now on. Its other tables may. */
  begin(roster: Database): void;
  finish(roster: Database): Promise<Packed>;
  /** Safe to call at any time, after `finish` too. */
  stop(): Promise<unknown>;
}

function onSecondCore(order: PackOrder): Packer {
  // A small young generation keeps the thread's heap small. The thread frees its written buffers itself.
  const options = { workerData: order, resourceLimits: { maxYoungGenerationSizeMb: 8 } };
  const worker = new Worker(new URL('./pack-worker.js', import.meta.url), options);
  const packed = Promise.race([
    once(worker, 'message').then(([message]) => message as Packed),
    once(worker, 'exit').then(() => Promise.reject(new Error('The zip was left unfinished.'))),
  ]).catch((error: Error) => Promise.reject(fromOtherThread(error)));
  // A failure is heard in `finish`, or not at all if the run has failed first.
  packed.catch(() => undefined);
  return {
    begin(roster): void {
      // The thread's memory would otherwise come on top of all that the build has finished with.
      collectGarbage();
      worker.postMessage(roster.path);
    },
    finish: () => packed,
    stop: () => worker.terminate(),
  };
}

/** A large pull gets a thread, which loads its code while the roster is built. A small one is packed in `finish`. */
export function packerFor(pullPath: string, format: Format, zipPath: string): Packer {
  if (statSync(pullPath).size >= WORTH_A_THREAD_BYTES) return onSecondCore({ format: format.settings, zipPath });
  return {
    begin: () => undefined,
    finish: async (roster) => (await import('./pack-and-read.js')).packAndRead(roster, format, zipPath),
    stop: async () => undefined,
  };
}
