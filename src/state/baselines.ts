import { existsSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { isProvisional, type Calendar } from '../guard/decide.js';
import type { Roster } from '../roster/store.js';
import { advice, type Advice } from '../support/advice.js';
import { checksum, hashFile, syncToDisk } from './disk.js';
import { damaged } from './integrity.js';
import { assertMayRead } from './owner.js';
import { withHistory } from './people/record.js';
import type { Baseline, State } from './state.js';
import type { RunSummary } from './summary.js';

export const RUN_AGAIN = advice`${{ action: 'run' }} and review that.`;

/** A large roster takes a while to reach the disk. If it starts now, `syncRun` has nothing left to wait for. */
async function writeOut(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
}

/** Makes a finished roster fit to be a baseline, with a checksum by which damage will show. */
export async function sealRoster(state: State, { id, dry }: RunSummary): Promise<void> {
  const path = state.fileOf(id, 'roster');
  const [sum] = await Promise.all([checksum(path), dry || writeOut(path)]);
  state.run('UPDATE runs SET rosterChecksum = :sum WHERE id = :id', { id, sum });
}

/** It reads the state before its first wait, so the caller may close that at once. */
export async function assertRosterIntact(state: State, id: string): Promise<void> {
  const path = state.fileOf(id, 'roster');
  const [expected] = state.column('SELECT rosterChecksum FROM runs WHERE id = :id', { id });
  const isBaseline = state.baselines().some(({ run }) => run === id);
  assertMayRead(path);
  if ((await checksum(path).catch(() => 'missing')) === expected) return;
  const zip = state.fileOf(id, 'upload');
  const rebuild = existsSync(zip)
    ? advice`${{ action: 'adopt', zip }}`
    : advice`${{ action: 'adopt' }}, giving the last zip that was delivered`;
  const fix = isBaseline ? advice`Restore it from a backup. Or, to rebuild the baseline, ${rebuild}.` : RUN_AGAIN;
  throw damaged(`the roster ${path} is missing or has been altered`, fix);
}

export async function assertUploadIntact(
  state: State,
  run: RunSummary,
  fix: string | Advice = RUN_AGAIN,
): Promise<void> {
  const path = state.fileOf(run.id, 'upload');
  assertMayRead(path);
  const found = await hashFile(path).catch(() => undefined);
  if (found?.sha256 !== run.upload?.sha256) throw damaged(`${path} is missing or has been altered`, fix);
}

/**
 * The baselines that an upload is compared with. While EasyBridge writes nothing, the last provisional delivery guards the
 * next; a real upload must pass them all.
 */
export function guarding<One extends Baseline>(calendar: Calendar, baselines: One[]): One[] {
  const provisional = baselines.findIndex(({ status }) => status === 'provisional');
  return baselines.slice(isProvisional(calendar) ? Math.max(0, provisional) : 0);
}

/** Waits until a run's roster and zip would survive a power cut. */
export function syncRun(state: State, id: string): void {
  syncToDisk(state.fileOf(id, 'roster'));
  syncToDisk(state.fileOf(id, 'upload'));
  syncToDisk(state.runFolder(id), true);
  syncToDisk(state.runFolder(''), true);
}

/** Written before the upload begins: after a crash, the next run guards against this roster too. */
export function recordIntent(state: State, run: RunSummary): void {
  syncRun(state, run.id);
  state.transaction(() => {
    state.run(`INSERT OR IGNORE INTO baselines (run, status) VALUES (:id, 'unknown')`, { id: run.id });
    state.save({ ...run, deliveryUnknown: true });
  });
}

/** For an upload that surely did not arrive. `before` is the run as it stood before the intent. */
export function withdrawIntent(state: State, before: RunSummary): void {
  state.transaction(() => {
    state.run('DELETE FROM baselines WHERE run = :id', { id: before.id });
    state.save(before);
  });
}

/**
 * Moves the baseline, and records the run and the history that it makes on some day, in one step. A provisional baseline
 * stands beside the last real one, and makes no history.
 */
export function moveBaseline(
  state: State,
  run: RunSummary,
  provisional: boolean,
  day = run.today,
  openRoster?: Roster,
): void {
  const move = (): void => {
    // An upload of unknown fate may have been a real one, so only a real delivery settles it.
    state.run(`DELETE FROM baselines WHERE run = :id OR ${provisional ? `status = 'provisional'` : 'true'}`, {
      id: run.id,
    });
    state.run('INSERT INTO baselines (run, status) VALUES (:id, :status)', {
      id: run.id,
      status: provisional ? 'provisional' : 'real',
    });
    const rehearsedYear = state.approvedRollover()?.schoolYear;
    if (!provisional && rehearsedYear !== undefined && rehearsedYear <= (run.schoolYear ?? 0))
      state.run('DELETE FROM rollover');
    state.supersedeHold(run.id);
    state.save(run);
  };
  if (provisional) state.transaction(move);
  else withHistory(state, run, day, openRoster, move);
}
