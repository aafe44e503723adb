import { once } from 'node:events';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { formatOf } from '../formats/format.js';
import { Database } from '../roster/database.js';
import { collectGarbage } from '../support/memory.js';
import { forOtherThread } from '../support/thread-errors.js';
import { packAndRead } from './pack-and-read.js';
import type { PackOrder } from './packer.js';

/** Left to itself, V8 lets some 40 MB of written buffers pile up. This thread's heap is small, so collecting is quick. */
const COLLECT_EVERY_MS = 250;

const { format, zipPath } = workerData as PackOrder;
const port = parentPort as MessagePort;
try {
  const [rosterPath] = (await once(port, 'message')) as [string];
  setInterval(collectGarbage, COLLECT_EVERY_MS).unref();
  const roster = new Database(rosterPath, 'follow');
  roster.exec('PRAGMA cache_size = -4096');
  port.postMessage(await packAndRead(roster, formatOf(format), zipPath).finally(() => roster.close()));
} catch (error) {
  throw forOtherThread(error);
}
