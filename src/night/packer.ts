import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Database } from '../roster/database.js';
import { collectGarbage } from '../support/memory.js';
import type { Format, FormatSettings } from '../formats/format.js';

/** Below this, starting a thread takes longer than the packing. */
export const WORTH_A_THREAD_BYTES = 20e6;

export interface PackOrder {
  rosterPath: string;
  format: FormatSettings;
  zipPath: string;
}

export interface Packer {
  finish(): Promise<void>;
  /** Safe to call at any time, after `finish` too. */
  stop(): Promise<unknown>;
}

function onSecondCore(order: PackOrder): Packer {
  // The thread's memory would otherwise come on top of all that the build has finished with.
  collectGarbage();
  // A small young generation keeps the thread's heap small. The thread frees its written buffers itself.
  const options = { workerData: order, resourceLimits: { maxYoungGenerationSizeMb: 8 } };
  const worker = new Worker(new URL('./pack-worker.js', import.meta.url), options);
  const ended = once(worker, 'exit').then(([status]) => {
    if (status !== 0) throw new Error('The zip was left unfinished.');
  });
  // A failure is heard in `finish`, or not at all if the run has failed first.
  ended.catch(() => undefined);
  return { finish: () => ended, stop: () => worker.terminate() };
}

/** Writes a roster's zip; a large one on a thread, which starts now. Meanwhile the roster may be read, but not changed. */
export function startPacking(roster: Database, format: Format, zipPath: string): Packer {
  const order: PackOrder = { rosterPath: roster.path, format: format.settings, zipPath };
  const [bytes = 0] = roster.column<number>('SELECT page_count * page_size FROM pragma_page_count, pragma_page_size');
  if (bytes >= WORTH_A_THREAD_BYTES) return onSecondCore(order);
  return {
    finish: async () => (await import('../formats/pack.js')).packUpload(roster, format, zipPath),
    stop: async () => undefined,
  };
}
