import { startPacking } from './packer.js';
import type { Comparison } from '../guard/compare.js';
import { verifyZip } from '../guard/verify-zip.js';
import { verifyRoster } from '../guard/verify.js';
import type { RosterFacts } from '../roster/store.js';
import { sealRoster } from '../state/baselines.js';
import { hashFile } from '../state/disk.js';
import type { RunSummary } from '../state/summary.js';
import type { Built } from './build.js';
import { assertEveryFileHasRows } from './empty.js';
import type { Job } from './job.js';
import { compareWithEach, type Guarding } from './judge.js';
import { summarise } from './summarise.js';

/** Records what a run is about to send. The roster is sealed while the zip is still being `written`. */
export async function seal(
  job: Job,
  run: RunSummary,
  { source, destination, format }: RosterFacts,
  written = Promise.resolve(),
): Promise<RunSummary> {
  const [zip] = await Promise.all([written.then(() => hashFile(job.fileOf('upload'))), sealRoster(job.state, run)]);
  const sealed = { ...run, upload: { ...zip, format, source, destination } };
  job.state.save(sealed);
  return sealed;
}

/** Compares, verifies and packs a finished roster. A large zip is written on a thread meanwhile. */
export async function prepareUpload(
  job: Job,
  built: Built,
  guarding: Guarding,
): Promise<{ run: RunSummary; comparisons: Comparison[] }> {
  const { roster, format, facts } = built;
  const zip = job.fileOf('upload');
  const packer = startPacking(roster, format, zip);
  try {
    await job.enter('compare');
    const comparisons = compareWithEach(built, guarding.baselines);
    const run = summarise(job, built, comparisons.at(-1) as Comparison, guarding);
    // If the run fails from here on, its findings may say why.
    job.state.save(run);
    assertEveryFileHasRows(roster, run.files);
    await job.enter('verify');
    verifyRoster(roster);
    await job.enter('pack');
    const written = packer.finish();
    const [sealed] = await Promise.all([seal(job, run, facts, written), written.then(() => verifyZip(zip, run.files))]);
    return { run: sealed, comparisons };
  } finally {
    await packer.stop();
  }
}
