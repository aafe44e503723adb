import { join } from 'node:path';
import type { Day } from '../calendar/dates.js';
import type { Config } from '../config/schema.js';
import { decide, maySendRest, type Consent } from '../guard/decide.js';
import { correctingOf, dropOtherTraces, saveTraces } from '../state/corrections.js';
import { answersOf, deletionsOf, hasRestoredBaseline } from '../state/decisions.js';
import { addRehearsed, openBaselines } from '../state/ledger.js';
import { reservedIdsOf } from '../state/people/forgotten-ids.js';
import { changeState } from '../state/state.js';
import { scratchOf } from '../state/stored-roster.js';
import type { RunSummary } from '../state/summary.js';
import { tracedSubjects } from '../steps/correct/correct.js';
import type { Pull } from '../steps/load/load.js';
import { renameWhenFreeSync } from '../support/rename.js';
import { revealSecrets } from '../support/secret.js';
import { readBuildSettings, type BuildInputs, type BuildSettings } from './build.js';
import { NothingToSend } from './empty.js';
import { runJob, type Surroundings, type Job } from './job.js';
import { circumstancesOf, isAllWithheld, judgeRoster, rehearsedRoster, type Guarding } from './judge.js';
import { readLastPull } from './last-pull.js';
import { readSource } from './pull.js';
import { readRehearsal } from './rehearsal.js';
import { carryOut } from './send.js';
import { buildUpload, closeUpload, prepareUpload, type Upload } from './upload.js';

export interface NightOptions extends Surroundings {
  dry?: boolean;
  /** Previews another day. */
  asOf?: Day;
  /** Consents to an upload with no baseline, and to nothing else. */
  firstUpload?: boolean;
  /** Previews the latest pull again, without reading the SIS. Such a run is always dry. */
  lastPull?: boolean;
}

/** All that a night starts from, apart from the pull. */
export interface Plan {
  inputs: Omit<BuildInputs, 'pull'>;
  guarding: Guarding;
}

export async function planNight(
  job: Job,
  settings: BuildSettings,
  consent: Consent & Pick<Guarding, 'accepted'>,
): Promise<Plan> {
  const { state, run } = job;
  const { ledger, guarding: baselines } = await openBaselines(state, run.id, job.calendar());
  const { rehearsal, notes } = readRehearsal(state);
  const unknown = baselines
    .filter(({ status }) => status === 'unknown')
    .map(
      (baseline) =>
        `It is not known whether the upload of run ${baseline.run} arrived, so this run is guarded against both that and the delivery before it.`,
    );
  const decisions = {
    ...correctingOf(state, run.today),
    answers: answersOf(state),
    deletions: deletionsOf(state),
    isReservedId: reservedIdsOf(state, run.today),
    // A real night deletes only the staff that the approved rehearsal showed. A new rehearsal shows all who are due.
    rehearsal: rehearsal && { schoolYear: rehearsal.schoolYear, staff: run.asOf ? undefined : rehearsal.deletedPeople },
  };
  return {
    inputs: { ledger, decisions, settings, today: run.today },
    guarding: {
      ...consent,
      baselines,
      rehearsal,
      isRestored: hasRestoredBaseline(state, baselines),
      notes: [...unknown, ...notes],
    },
  };
}

/** Builds the roster again, with the suspect losses of its first build withheld. */
async function buildWithholding(
  job: Job,
  draft: Upload,
  inputs: BuildInputs,
  rehearsed: string | undefined,
): Promise<Upload> {
  const scratch = scratchOf(job.state, job.run.id)();
  const withhold = join(scratch, 'draft.db');
  await closeUpload(draft);
  renameWhenFreeSync(job.fileOf('roster'), withhold);
  const ledger =
    inputs.ledger && rehearsed
      ? addRehearsed(inputs.ledger, rehearsed, withhold, join(scratch, 'rehearsed.db'))
      : inputs.ledger;
  return buildUpload(job, { ...inputs, ledger, withhold });
}

/** A night's flow after the pull, whichever command began it. */
async function guardAndSend(job: Job, pull: Pull, plan: Plan): Promise<RunSummary> {
  const { guarding } = plan;
  const inputs = { ...plan.inputs, pull };
  const calendar = job.calendar();
  let built = await buildUpload(job, inputs);
  try {
    saveTraces(job.state, built.traces ?? {});
    const circumstances = circumstancesOf(built, guarding, pull);
    const suspects = judgeRoster(job, built, guarding, circumstances);
    const withholds = suspects.length > 0 && !job.run.asOf && maySendRest(calendar, circumstances);
    const rehearsed = rehearsedRoster(job, guarding, circumstances);
    if (withholds) built = await buildWithholding(job, built, inputs, rehearsed);
    const isWithheld = withholds && (rehearsed !== undefined || isAllWithheld(job, built, guarding));
    const { run, comparisons } = await prepareUpload(job, built, guarding);
    await job.enter('decide');
    const decision = decide(calendar, { ...circumstances, comparisons, suspects, isWithheld });
    // Only a night that sends may forget whom a removed opt-out followed. A preview or a hold may be of a mistaken edit.
    if (!run.dry && decision.action.startsWith('send'))
      dropOtherTraces(job.state, tracedSubjects(inputs.decisions, inputs.settings.scope));
    return await carryOut(job, run, decision, built.roster);
  } finally {
    await closeUpload(built);
  }
}

/** Builds, guards and sends a pull. During a pause, one that has nothing to send is no failure. */
export async function finishNight(job: Job, pull: Pull, plan: Plan): Promise<RunSummary> {
  try {
    await job.enter('normalise');
    return await guardAndSend(job, pull, plan);
  } catch (error) {
    const paused = decide(job.calendar());
    if (!(error instanceof NothingToSend && paused.pause)) throw error;
    const run = job.state.findRun(job.run.id);
    const notes = [...run.notes, `${error.message} During a pause that is no failure.`];
    return carryOut(job, { ...run, notes }, { ...paused, action: 'pause' });
  }
}

async function night(job: Job, { firstUpload, lastPull }: NightOptions): Promise<RunSummary> {
  // What would stop the run at its end should stop it before the pull, and a dry run alike.
  await revealSecrets(job.config.destination);
  const plan = await planNight(job, await readBuildSettings(job.config), { firstUpload });
  if (lastPull) {
    const { pull, notes } = await readLastPull(job);
    plan.guarding.notes.unshift(...notes);
    return finishNight(job, pull, plan);
  }
  return finishNight(job, await readSource(job, plan.inputs.ledger), plan);
}

/** One night's job. It rejects only if the state folder can't be used; any other failure is the run's outcome. */
export function runNight(config: Config, options: NightOptions = {}): Promise<RunSummary> {
  const { asOf } = options;
  const dry = options.dry || options.lastPull;
  return changeState(config.stateDir, (state) =>
    runJob(config, state, { command: 'run', dry, asOf }, options, (job) => night(job, options)),
  );
}
