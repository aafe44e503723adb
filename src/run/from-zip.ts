import { ZipArchive } from 'archiver';
import { chmodSync, copyFileSync, createReadStream, createWriteStream, existsSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { checkRecords } from '../check/check.js';
import type { Config } from '../config/schema.js';
import { openFileSet } from '../formats/file-set.js';
import type { LinkKind } from '../formats/read-options.js';
import { readRosterFiles } from '../formats/read-roster.js';
import type { UploadFormat } from '../formats/write-sheets.js';
import { decide } from '../guard/decide.js';
import { skipFaulty } from '../guard/reconcile.js';
import { REQUIRED_KINDS } from '../roster/kinds.js';
import { Roster, type RosterFacts } from '../roster/store.js';
import { deriveMemberships } from '../shape/memberships.js';
import { repairLinks } from '../shape/repair-links.js';
import { chooseSchoolYear } from '../shape/school-year.js';
import { excludeForeignKinds, placePeopleAtTheirClasses } from '../shape/scope.js';
import { ConnectorError, UsageError } from '../support/errors.js';
import { wasSent } from './archive.js';
import { assess } from './assess.js';
import { moveBaseline, recordIntent } from './baselines.js';
import { loadRoster, setSchoolYear } from './build.js';
import { runJob, type Job, type Surroundings } from './job.js';
import { seal, takeBaselines } from './night.js';
import { missingKinds, stage } from './pull.js';
import { assertUploadIntact } from './review.js';
import { carryOut } from './send.js';
import { changeState } from './state.js';
import type { RunSummary } from './summary.js';

interface Reading {
  source: string;
  /** Whether legacy teachers' enrollments keep their prefix, as they do when the nightly source is legacy files too. */
  prefixed: boolean;
  schoolYear?: number;
  matchedValues?: string[];
}

/** The roster that EasyBridge would make of a zip: no scope, no template and nothing carried. The caller closes it. */
async function readUpload(job: Job, path: string, reading: Reading): Promise<{ roster: Roster; format: UploadFormat }> {
  const { config, summary, signal } = job;
  const format: UploadFormat = { format: 'oneroster', oneroster: config.oneroster };
  const links: [LinkKind, string, string, string][] = [];
  await job.enter('pull');
  const events = readRosterFiles(path, {
    signal,
    today: summary.today,
    wantResources: true,
    onOpen: (found) => (format.format = found.format),
    onLink: (kind, { id, targetId, resourceId }) => links.push([kind, id, targetId, resourceId]),
  });
  await stage(job, events, { users: {} });
  await job.enter('normalise');
  const roster = loadRoster(job, undefined, '');
  try {
    if (!reading.prefixed)
      roster.run(`UPDATE OR IGNORE main.enrollments SET id = legacyCode, legacyCode = '' WHERE legacyCode <> ''`);
    for (const kind of ['classResources', 'courseResources'] as const) {
      const insert = roster.db.prepare(
        `INSERT OR IGNORE INTO main.${kind} (id, ${kind === 'classResources' ? 'classId' : 'courseId'}, resourceId) VALUES (?, ?, ?)`,
      );
      for (const [, ...link] of links.filter(([one]) => one === kind)) insert.run(link);
      roster.run(
        `UPDATE main.${kind} SET title = coalesce((SELECT title FROM main.resources WHERE id = resourceId), '')`,
      );
    }
    roster.run('UPDATE main.resources SET vendorId = lower(vendorId), applicationId = lower(applicationId)');
    excludeForeignKinds(roster);
    placePeopleAtTheirClasses(roster);
    const year = reading.schoolYear ?? chooseSchoolYear(roster, { today: summary.today, pauses: [] }).year;
    setSchoolYear(job, roster, year, reading.source, reading.matchedValues ?? []);
    // What EasyBridge would have refused is not in EasyBridge, and must never be carried into an upload of ours.
    for (const kind of [...REQUIRED_KINDS, 'resources', 'classResources', 'courseResources'] as const) {
      checkRecords(roster, kind, 'all');
      skipFaulty(roster, kind);
    }
    repairLinks(roster);
    if (format.format === 'legacy') deriveMemberships(roster);
    return { roster, format };
  } catch (error) {
    roster.close();
    throw error;
  }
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

/** Takes another tool's last upload as the baseline, so that the first night is guarded too. Nothing is sent. */
export function adopt(config: Config, path: string, surroundings: Surroundings = {}): Promise<RunSummary> {
  if (!existsSync(path))
    throw new UsageError('path-missing', `${path} does not exist.`, 'Give the path of the zip that was last uploaded.');
  return changeState(config.stateDir, (state) =>
    runJob(config, state, { command: 'adopt' }, surroundings, async (job) => {
      const { summary } = job;
      const { roster, format } = await readUpload(job, path, {
        source: '',
        prefixed: config.source.connector.id === 'files',
      });
      const facts = roster.facts() as RosterFacts;
      try {
        const missing = missingKinds(roster, (kind) => `main.${kind} WHERE sent`);
        assess(job, roster, [], format);
        if (missing) {
          const fix =
            'Give the whole zip that was last uploaded; "connector validate" says what is wrong with this one.';
          throw new ConnectorError(
            'empty-upload',
            `${path} has ${missing} that EasyBridge would accept, so it would guard nothing.`,
            fix,
          );
        }
      } finally {
        roster.close();
      }
      await archiveCopy(path, state.fileOf(summary.id, 'upload'));
      await seal(job, facts, format);
      recordIntent(state, summary.id);
      summary.outcome = 'adopted';
      moveBaseline(state, summary, false);
    }),
  );
}

/** Sends an archived upload again, byte for byte, through the guard. */
export function resend(config: Config, id: string, surroundings: Surroundings = {}): Promise<RunSummary> {
  return changeState(config.stateDir, async (state) => {
    const original = state.findRun(id);
    const zip = state.fileOf(original.id, 'upload');
    if (!wasSent(original) || !existsSync(zip)) {
      const why = wasSent(original)
        ? `its zip was pruned after ${config.guard.archiveDays} days`
        : 'it delivered nothing';
      throw new UsageError(
        'nothing-to-resend',
        `Run ${original.id} can't be resent: ${why}.`,
        'Choose a delivered run from "connector history".',
      );
    }
    await assertUploadIntact(state, original);
    return runJob(config, state, { command: 'resend', basedOn: original.id }, surroundings, async (job) => {
      const baselines = await takeBaselines(job);
      const latest = Roster.open(state.fileOf(baselines.at(-1)?.run ?? original.id, 'roster'));
      const inherited = {
        matchedValues: latest.facts()?.matchedValues,
        prefixed: latest.any(`enrollments WHERE role = 'teacher' AND legacyCode <> ''`),
      };
      latest.close();
      const { roster, format } = await readUpload(job, zip, {
        ...inherited,
        source: original.upload?.source ?? '',
        schoolYear: original.schoolYear,
      });
      const tonight = roster.facts() as RosterFacts;
      const assessed = await job
        .enter('compare')
        .then(() => assess(job, roster, baselines, format))
        .finally(() => roster.close());
      copyFileSync(zip, state.fileOf(job.summary.id, 'upload'));
      await seal(job, tonight, format);
      await job.enter('decide');
      await carryOut(job, decide(job.calendar(), { tonight, ...assessed }));
    });
  });
}
