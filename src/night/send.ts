import { dayIn } from '../calendar/dates.js';
import { DeliveryError } from '../deliver/destination.js';
import { deliver } from '../deliver/index.js';
import { unpackUpload } from '../formats/pack-open.js';
import type { Decision } from '../guard/decide.js';
import { wordEffects } from '../inspect/effects.js';
import type { Roster } from '../roster/store.js';
import { moveBaseline, recordIntent, withdrawIntent } from '../state/baselines.js';
import type { RunSummary } from '../state/summary.js';
import { revealSecrets } from '../support/secret.js';
import type { Job } from './job.js';

/**
 * Delivers a run's zip. The intent is recorded before the upload, and the baseline moves only after it. `roster` is the
 * run's own, if that is still open.
 */
export async function send(
  job: Job,
  run: RunSummary,
  outcome: 'delivered' | 'held',
  provisional: boolean,
  roster?: Roster,
): Promise<RunSummary> {
  const { config, state } = job;
  await job.enter('deliver');
  const destination = await revealSecrets(config.destination);
  const zip = { path: job.fileOf('upload'), name: `roster-${run.id}.zip` };
  const files = destination.zip ? [zip] : await unpackUpload(zip.path, job.fileOf('loose'));
  const before = state.findRun(run.id);
  recordIntent(state, run);
  const receipt = await deliver(destination, files, { signal: job.signal, log: job.log }).catch((error: unknown) => {
    const mayHaveArrived = before.deliveryUnknown || (error instanceof DeliveryError && error.maybeDelivered);
    if (!mayHaveArrived) withdrawIntent(state, before);
    throw error;
  });
  job.announce('record');
  const delivery = { ...receipt, at: job.clock().toISOString(), name: zip.name, provisional };
  const consequences = run.effects ? wordEffects(run.effects, 'happened') : run.consequences;
  const delivered: RunSummary = { ...run, outcome, delivery, consequences, deliveryUnknown: undefined };
  moveBaseline(state, delivered, provisional, dayIn(config.timezone, job.clock()), roster);
  return delivered;
}

/** Acts on a decision. A dry run stops here, and nowhere earlier. */
export async function carryOut(job: Job, packed: RunSummary, decision: Decision, roster?: Roster): Promise<RunSummary> {
  const { action, holds, pause, provisional } = decision;
  const run = { ...packed, holds, pause, sendsRest: action === 'send-rest' || undefined };
  if (action === 'send' && !run.dry) return send(job, run, 'delivered', provisional, roster);
  if (action === 'send-rest' && !run.dry) return send(job, run, 'held', provisional, roster);
  return { ...run, outcome: ({ send: 'ready', 'send-rest': 'held', hold: 'held', pause: 'paused' } as const)[action] };
}
