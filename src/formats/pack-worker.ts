import { once } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';
import { Database } from '../roster/database.js';
import { codeOf, messageOf } from '../support/errors.js';
import type { PackOrder } from './pack-thread.js';
import { packUpload } from './pack.js';

const { rosterPath, format, zipPath } = workerData as PackOrder;
if (parentPort) await once(parentPort, 'message');
try {
  const roster = new Database(rosterPath, 'read');
  roster.exec('PRAGMA cache_size = -4096');
  await packUpload(roster, format, zipPath).finally(() => roster.close());
} catch (error) {
  // Only a plain Error keeps its message and code on the way to the main thread.
  throw Object.assign(new Error(messageOf(error)), { code: codeOf(error) });
}
