import { on } from 'node:events';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { forOtherThread } from '../../support/thread-errors.js';
import { fromMessage, type StagingMessage } from './staging-message.js';
import type { StagingOrder } from './staging-thread.js';
import { Staging } from './staging.js';

const { path, settings } = workerData as StagingOrder;
const port = parentPort as MessagePort;
try {
  let staging: Staging | undefined;
  for await (const [message] of on(port, 'message')) {
    // Until the first message, the file is the other thread's to write.
    staging ??= new Staging(path, settings, 'join');
    staging.take(fromMessage(message as StagingMessage));
    port.postMessage('staged');
  }
} catch (error) {
  throw forOtherThread(error);
}
