import { warmUp } from '../deliver/index.js';
import type { Comparison } from '../guard/compare.js';
import { verifyZip } from '../guard/verify-zip.js';
import { verifyRoster } from '../guard/verify.js';
import type { RosterFacts } from '../roster/store.js';
import { sealRoster } from '../state/baselines.js';
import type { FileHash } from '../state/disk.js';
import type { RunSummary } from '../state/summary.js';
import { build, type BuildInputs, type Built } from './build.js';
import { assertEveryFileHasRows } from './empty.js';
import type { Job } from './job.js';
import { compareWithEach, type Guarding } from './judge.js';
import { packerFor, type Packer } from './packer.js';
import { summarise } from './summarise.js';

/** A finished roster whose zip may already be under way. */
export interface Upload extends Built {
  packer: Packer;
}

/** Builds a run's roster, and begins its zip as soon as the records are final. The caller must call `closeUpload`. */
export async function buildUpload(job: Job, inputs: BuildInputs): Promise<Upload> {
  const packer = packerFor(inputs.pull.path, inputs.settings.format, job.fileOf('upload'));
  try {
    const built = await build(job.fileOf('roster'), inputs, { enter: job.enter, onRecordsFinal: packer.begin });
    return { ...built, packer };
  } catch (error) {
    await packer.stop();
    throw error;
  }
}

export async function closeUpload({ packer, roster }: Upload): Promise<void> {
  await packer.stop();
  roster.close();
}

/** Records what a run is about to send. The roster is sealed while the zip's hash is still to come. */
export async function seal(
  job: Job,
  run: RunSummary,
  { source, destination, format }: RosterFacts,
  zipHash: Promise<FileHash>,
): Promise<RunSummary> {
  const [hash] = await Promise.all([zipHash, sealRoster(job.state, run)]);
  const sealed = { ...run, upload: { ...hash, format, source, destination } };
  job.state.save(sealed);
  return sealed;
}

/** Compares and verifies a finished roster, and then its zip. */
export async function prepareUpload(
  job: Job,
  upload: Upload,
  guarding: Guarding,
): Promise<{ run: RunSummary; comparisons: Comparison[] }> {
  const { roster, facts, packer } = upload;
  await job.enter('compare');
  const comparisons = compareWithEach(upload, guarding.baselines);
  const run = summarise(job, upload, comparisons.at(-1) as Comparison, guarding);
  // If the run fails from here on, its findings may say why.
  job.state.save(run);
  assertEveryFileHasRows(roster, run.files);
  await job.enter('verify');
  verifyRoster(roster);
  await job.enter('pack');
  const zipHash = packer.finish(roster).then(({ hash, files }) => {
    verifyZip(files, run.files);
    return hash;
  });
  const [sealed] = await Promise.all([seal(job, run, facts, zipHash), run.dry || warmUp(job.config.destination)]);
  return { run: sealed, comparisons };
}
