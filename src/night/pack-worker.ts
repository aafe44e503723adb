import { workerData } from 'node:worker_threads';
import { Database } from '../roster/database.js';
import { collectGarbage } from '../support/memory.js';
import { forOtherThread } from '../support/thread-errors.js';
import { formatOf } from '../formats/format.js';
import type { PackOrder } from './packer.js';
import { packUpload } from '../formats/pack.js';

/** Left to itself, V8 lets some 40 MB of written buffers pile up. This thread's heap is small, so collecting is quick. */
const COLLECT_EVERY_MS = 250;

setInterval(collectGarbage, COLLECT_EVERY_MS).unref();
const { rosterPath, format, zipPath } = workerData as PackOrder;
try {
  const roster = new Database(rosterPath, 'read');
  roster.exec('PRAGMA cache_size = -4096');
  await packUpload(roster, formatOf(format), zipPath).finally(() => roster.close());
} catch (error) {
  throw forOtherThread(error);
}
