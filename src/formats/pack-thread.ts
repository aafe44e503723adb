import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Database } from '../roster/database.js';
import type { UploadFormat } from './write-sheets.js';

/** Below this, starting a thread takes longer than the packing. */
const WORTH_A_THREAD_BYTES = 20e6;

export interface PackOrder {
  rosterPath: string;
  format: UploadFormat;
  zipPath: string;
}

export interface Packing {
  finish(): Promise<void>;
  /** Safe to call after `finish` too. */
  stop(): Promise<unknown>;
}

/** Begins to write a roster's zip, on the second core if it is large. The roster may be read meanwhile, but not changed. */
export function startPacking(roster: Database, { format, oneroster }: UploadFormat, zipPath: string): Packing {
  const order: PackOrder = { rosterPath: roster.path, format: { format, oneroster }, zipPath };
  const [bytes = 0] = roster.column<number>('SELECT page_count * page_size FROM pragma_page_count, pragma_page_size');
  if (bytes < WORTH_A_THREAD_BYTES) {
    return {
      finish: async () => (await import('./pack.js')).packUpload(roster, order.format, zipPath),
      stop: async () => undefined,
    };
  }
  // A small young generation has the thread let go of its buffers early.
  const worker = new Worker(new URL('./pack-worker.js', import.meta.url), {
    workerData: order,
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
  const ended = once(worker, 'exit').then(([status]) => {
    if (status !== 0) throw new Error('The zip was left unfinished.');
  });
  // A failure is heard in `finish`, or not at all if the run has failed first.
  ended.catch(() => undefined);
  return { finish: () => ended, stop: () => worker.terminate() };
}
