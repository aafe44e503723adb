import { copyFileSync, existsSync } from 'node:fs';
import { dayIn } from '../calendar/dates.js';
import type { Config } from '../config/schema.js';
import { destinationIdentity } from '../deliver/index.js';
import { decide } from '../guard/decide.js';
import { matchEverything } from '../guard/match.js';
import { ConnectorError, EXIT, toProblem, UsageError } from '../support/errors.js';
import { count } from '../support/text.js';
import { assertRosterIntact, mergeBaselines, storeKeptIds } from './baselines.js';
import { loadRoster } from './build.js';
import { fingerprint } from './files.js';
import { Job, runJob, type Surroundings } from './job.js';
import { finishNight, takeBaselines } from './night.js';
import { send } from './send.js';
import { changeState, damaged, type State } from './state.js';
import type { Review, RunSummary } from './summary.js';

export interface ReviewOptions extends Surroundings {
  /** By default, the run that is waiting. */
  run?: string;
  /** Who is deciding, for the record. */
  by: string;
}

const MS_PER_DAY = 86_400_000;
const RUN_AGAIN = 'Run "connector run" and review that.';

class PausedError extends ConnectorError {
  override readonly exitCode = EXIT.held;
}

function reviewed(job: Job, action: Review['action'], by: string): Review {
  return { action, by, at: job.clock().toISOString() };
}

function heldRun(state: State, id: string | undefined): RunSummary {
  const run = id === undefined ? state.pendingHold() : state.findRun(id);
  if (!run)
    throw new UsageError('nothing-held', 'No run is waiting for approval.', '"connector history" shows the past runs.');
  if (run.outcome !== 'held' || run.dry) {
    throw new UsageError(
      'not-held',
      `Run ${run.id} is not a waiting hold: it is ${run.dry ? 'a preview' : run.outcome}.`,
      '"connector history" shows the past runs.',
    );
  }
  if (run.supersededBy) {
    throw new ConnectorError(
      'hold-superseded',
      `Run ${run.id} has been superseded by run ${run.supersededBy}.`,
      `Review that one with "connector show ${run.supersededBy}".`,
    );
  }
  return run;
}

/** An approval stands for what the person saw, so nothing that they were shown may have changed. */
function assertStillTrue({ config, state, summary: run, clock }: Job): void {
  const { approveWithinDays } = config.guard;
  if (clock().getTime() - Date.parse(run.startedAt) > approveWithinDays * MS_PER_DAY) {
    throw new ConnectorError(
      'hold-expired',
      `Run ${run.id} is more than ${count(approveWithinDays, 'day')} old, and the SIS has moved on.`,
      RUN_AGAIN,
    );
  }
  const baselines = state.baselines().flatMap((baseline) => (baseline.run === run.id ? [] : baseline.run));
  if (baselines.join() !== run.baselines.join()) {
    throw new ConnectorError(
      'baseline-moved',
      `The baseline has moved since run ${run.id}, so its changes are no longer what you saw.`,
      RUN_AGAIN,
    );
  }
  if (run.upload?.destination !== destinationIdentity(config.destination)) {
    throw new ConnectorError('destination-changed', `The destination has changed since run ${run.id}.`, RUN_AGAIN);
  }
}

export async function assertUploadIntact(state: State, run: RunSummary): Promise<void> {
  const path = state.fileOf(run.id, 'upload');
  const found = await fingerprint(path).catch(() => undefined);
  if (found?.sha256 !== run.upload?.sha256) throw damaged(`${path} is missing or has been altered`, RUN_AGAIN);
}

function withHold<T>(config: Config, options: ReviewOptions, act: (job: Job) => Promise<T> | T): Promise<T> {
  return changeState(config.stateDir, async (state) => {
    const job = new Job(config, state, heldRun(state, options.run), options);
    try {
      return await act(job);
    } finally {
      job.tidy();
    }
  });
}

/** Sends exactly the zip that was reviewed. If the delivery fails, the run stays held and can be approved again. */
export function approve(config: Config, options: ReviewOptions): Promise<RunSummary> {
  return withHold(config, options, async (job) => {
    const { state, summary } = job;
    assertStillTrue(job);
    await assertUploadIntact(state, summary);
    await assertRosterIntact(state, summary.id);
    const { action, pause, provisional } = decide(job.calendar(dayIn(config.timezone, job.clock())));
    if (action === 'pause') {
      throw new PausedError(
        'paused',
        `Uploads are paused until ${pause?.until}. Nothing was sent.`,
        'Wait, or change guard.pause.',
      );
    }
    summary.review = reviewed(job, 'approved', options.by);
    try {
      await send(job, provisional);
    } catch (error) {
      if (summary.deliveryUnknown) state.save(summary);
      const { code, message, fix } = toProblem(job.explain(error));
      throw error instanceof UsageError
        ? error
        : new ConnectorError(code, message, `${fix} The run is still held, and can be approved again.`);
    }
    return summary;
  });
}

export function reject(config: Config, options: ReviewOptions): Promise<RunSummary> {
  return withHold(config, options, (job) => {
    Object.assign(job.summary, { outcome: 'rejected', review: reviewed(job, 'rejected', options.by) });
    job.state.save(job.summary);
    return job.summary;
  });
}

/** Stores the held run's matches of new ids to old, and makes a new run of the same pull with the old ids, through the guard. */
export function approveKeepingIds(config: Config, options: ReviewOptions): Promise<RunSummary> {
  return withHold(config, options, (hold) => {
    const { state, summary: held } = hold;
    assertStillTrue(hold);
    const pull = state.fileOf(held.id, 'pull');
    if (held.baselines.length === 0 || held.command === 'resend' || !existsSync(pull)) {
      throw new UsageError(
        'no-ids-to-keep',
        `Run ${held.id} has no new ids to match with old ones.`,
        'Approve it without --keep-ids, or reject it.',
      );
    }
    const source = held.upload?.source ?? '';
    return runJob(config, state, { command: 'keep-ids', basedOn: held.id }, options, async (job) => {
      const { summary } = job;
      summary.review = reviewed(job, 'approved', options.by);
      const baselines = await takeBaselines(job);
      copyFileSync(pull, state.fileOf(summary.id, 'pull'));
      const roster = loadRoster(job, mergeBaselines(state, baselines, summary.id), source);
      try {
        matchEverything(roster);
        if (!roster.any(`main.matches WHERE status = 'matched'`)) {
          throw new UsageError(
            'no-ids-to-keep',
            `No record of run ${held.id} surely matches an old one under another id.`,
            'Approve it without --keep-ids, or reject it.',
          );
        }
      } finally {
        roster.close();
      }
      for (const status of ['kept', 'matched'] as const) storeKeptIds(state, roster.path, source, status);
      state.save({ ...held, review: reviewed(job, 'kept-ids', options.by), supersededBy: summary.id });
      // To keep ids across a change of SIS is to accept that change.
      await finishNight(job, baselines, source, { waived: ['source-changed'] });
    });
  });
}

/** Accepts a rehearsed rollover beforehand, so that the new year goes out on its first day. */
export function approveRollover(config: Config, options: ReviewOptions): Promise<RunSummary> {
  return changeState(config.stateDir, (state) => {
    const [run] =
      options.run === undefined
        ? state.runs({ where: `dry AND summary ->> 'asOf'`, limit: 1 })
        : [state.findRun(options.run)];
    const rehearse = 'Rehearse it with "connector run --dry --as-of DATE", giving the day on which the pause ends.';
    if (
      !run?.dry ||
      !run.holds.some(({ code }) => code === 'school-year-changed') ||
      !existsSync(state.fileOf(run.id, 'report'))
    ) {
      throw new UsageError(
        'no-rehearsal',
        run ? `Run ${run.id} is not a rehearsal of a new school year.` : 'No rollover has been rehearsed.',
        rehearse,
      );
    }
    if (
      state.runs({ where: `id IN (SELECT run FROM baselines WHERE status = 'real')` })[0]?.schoolYear === run.schoolYear
    ) {
      throw new UsageError('no-rehearsal', `The school year of run ${run.id} has been delivered already.`, rehearse);
    }
    run.review = reviewed(new Job(config, state, run, options), 'rollover-approved', options.by);
    state.transaction(() => {
      state.run('DELETE FROM rollover');
      state.run('INSERT INTO rollover VALUES (:id)', { id: run.id });
      state.save(run);
    });
    return run;
  });
}
