import { ZipArchive } from 'archiver';
import { chmodSync, copyFileSync, createReadStream, createWriteStream, existsSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Config } from '../config/schema.js';
import { openFileSet } from '../formats/file-set.js';
import { compare } from '../guard/compare.js';
import type { Built } from '../night/build.js';
import { missingKinds } from '../night/empty.js';
import { runJob, type Job, type Surroundings } from '../night/job.js';
import { summarise } from '../night/summarise.js';
import { seal } from '../night/upload.js';
import { sql } from '../roster/sql.js';
import { moveBaseline, syncRun } from '../state/baselines.js';
import { hashFile } from '../state/disk.js';
import { changeState } from '../state/state.js';
import type { RunSummary } from '../state/summary.js';
import { advice } from '../support/advice.js';
import { ConnectorError, UsageError } from '../support/errors.js';
import { readUpload } from './read-upload.js';

/** Whether the nightly source is legacy files. An export that is not there yet is taken to be like the upload. */
async function readsLegacyFiles({ source: { connector, settings } }: Config): Promise<boolean> {
  if (connector.id !== 'files') return false;
  const files = await openFileSet(String(settings.path)).catch(() => undefined);
  files?.close();
  return files?.format !== 'oneroster';
}

/** Puts another tool's upload in the archive, zipping it if it is a folder of loose files. */
async function archiveCopy(path: string, to: string): Promise<void> {
  const found = await openFileSet(path);
  found.close();
  if (statSync(found.path).isFile()) {
    copyFileSync(found.path, to);
    return chmodSync(to, 0o600);
  }
  const zip = new ZipArchive();
  for (const { name } of found.files) zip.append(createReadStream(join(found.path, name)), { name: basename(name) });
  await Promise.all([pipeline(zip, createWriteStream(to, { mode: 0o600 })), zip.finalize()]);
}

/** Summarises an upload's roster, and closes it. */
function describe(job: Job, built: Built, path: string): RunSummary {
  try {
    const run = summarise(job, built, compare(built.roster, built.format), { baselines: [], notes: [] });
    job.state.save(run);
    const missing = missingKinds(built.roster, sql`sent`);
    if (!missing) return run;
    throw new ConnectorError(
      'empty-upload',
      `${path} has ${missing} that EasyBridge would accept, so it would guard nothing.`,
      advice`Give the whole zip that was last uploaded. To see what is wrong with this one, ${{ action: 'validate' }}.`,
    );
  } finally {
    built.roster.close();
  }
}

/** Takes another tool's last upload as the baseline, so that the first night is guarded too. Nothing is sent. */
export function adopt(config: Config, path: string, surroundings: Surroundings = {}): Promise<RunSummary> {
  if (!existsSync(path))
    throw new UsageError('path-missing', `${path} does not exist.`, 'Give the path of the zip that was last uploaded.');
  return changeState(config.stateDir, (state) =>
    runJob(config, state, { command: 'adopt' }, surroundings, async (job) => {
      const built = await readUpload(job, path, await readsLegacyFiles(config));
      const described = describe(job, built, path);
      await archiveCopy(path, job.fileOf('upload'));
      const run: RunSummary = {
        ...(await seal(job, described, built.facts, hashFile(job.fileOf('upload')))),
        outcome: 'adopted',
      };
      syncRun(state, run.id);
      moveBaseline(state, run, false);
      return run;
    }),
  );
}
