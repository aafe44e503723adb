import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { SourceEvent } from '../../source/connector.js';
import { fromOtherThread } from '../../support/thread-errors.js';
import type { NormaliseSettings } from './normalise.js';
import { toMessage } from './staging-message.js';

export interface StagingOrder {
  path: string;
  settings: NormaliseSettings;
}

/** So many events may wait for the thread. More would only take memory. */
const MOST_WAITING = 8;

/** Stages a pull on a second core while the first reads the next pages. */
export class StagingThread {
  readonly #worker: Worker;
  /** The thread answers each event once it has staged it. */
  readonly #answers: AsyncIterator<unknown>;
  readonly #lacksDirectory: boolean;
  #waiting = 0;

  /** `path` is a pull that is being staged. */
  constructor(path: string, { users, grades, asUploaded, directory }: NormaliseSettings) {
    this.#lacksDirectory = directory !== undefined;
    const workerData: StagingOrder = { path, settings: { users, grades, asUploaded } };
    // A small young generation has the thread let go of its pages early.
    const options = { workerData, resourceLimits: { maxYoungGenerationSizeMb: 8 } };
    this.#worker = new Worker(new URL('./staging-worker.js', import.meta.url), options);
    this.#answers = on(this.#worker, 'message');
  }

  /** People need the directory, if there is one. That stays on the first thread, since a copy would double its memory. */
  canTake({ kind }: SourceEvent): boolean {
    return kind !== 'users' || !this.#lacksDirectory;
  }

  async take(event: SourceEvent): Promise<void> {
    this.#worker.postMessage(toMessage(event));
    this.#waiting++;
    await this.#waitUntil(MOST_WAITING);
  }

  /** Resolves once every event is in the file. */
  finish(): Promise<void> {
    return this.#waitUntil(0);
  }

  /** Safe to call at any time, after `finish` too. */
  async stop(): Promise<void> {
    await this.#worker.terminate();
  }

  async #waitUntil(mostWaiting: number): Promise<void> {
    for (; this.#waiting > mostWaiting; this.#waiting--) {
      await this.#answers.next().catch((error: Error) => Promise.reject(fromOtherThread(error)));
    }
  }
}
