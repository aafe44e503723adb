import { chmodSync, copyFileSync } from 'node:fs';
import { Database } from '../roster/database.js';
import { KINDS } from '../roster/kinds.js';
import { checksum, syncToDisk } from './files.js';
import { damaged, type Baseline, type State } from './state.js';
import type { RunSummary } from './summary.js';

/** Makes a finished roster fit to be a baseline: on disk for good, with a checksum by which damage will show. */
export async function sealRoster(state: State, id: string): Promise<void> {
  const path = state.fileOf(id, 'roster');
  state.run('UPDATE runs SET rosterChecksum = :sum WHERE id = :id', { id, sum: await checksum(path) });
}

export async function assertRosterIntact(state: State, id: string): Promise<void> {
  const path = state.fileOf(id, 'roster');
  const [expected] = state.column('SELECT rosterChecksum FROM runs WHERE id = :id', { id });
  if ((await checksum(path).catch(() => 'missing')) === expected) return;
  const fix = `Restore it from a backup, or rebuild the baseline with "connector adopt ${state.fileOf(id, 'upload')}".`;
  throw damaged(`the roster ${path} is missing or has been altered`, fix);
}

/** The path of one roster that has every record of some baselines, each in its newest version. */
export function mergeBaselines(state: State, baselines: Baseline[], forRun: string): string | undefined {
  const [newest, ...older] = baselines.map(({ run }) => state.fileOf(run, 'roster')).reverse();
  if (newest === undefined || older.length === 0) return newest;
  const path = state.fileOf(forRun, 'merged');
  copyFileSync(newest, path);
  chmodSync(path, 0o600);
  const merged = new Database(path, 'update');
  try {
    for (const roster of older) {
      merged.attach('older', roster);
      for (const kind of KINDS) {
        merged.run(`INSERT OR REPLACE INTO main.${kind} SELECT * FROM older.${kind} o WHERE sent
          AND NOT EXISTS (SELECT 1 FROM main.${kind} n WHERE n.id = o.id AND n.sent)`);
      }
      merged.detach('older');
    }
  } finally {
    merged.close();
  }
  return path;
}

/** Written before the upload begins: after a crash, the next run guards against this roster too. */
export function recordIntent(state: State, id: string): void {
  syncToDisk(state.fileOf(id, 'roster'));
  syncToDisk(state.fileOf(id, 'upload'));
  syncToDisk(state.runFolder(id), true);
  syncToDisk(state.runFolder(''), true);
  state.run(`INSERT OR IGNORE INTO baselines (run, status) VALUES (:id, 'unknown')`, { id });
}

export function withdrawIntent(state: State, id: string): void {
  state.run('DELETE FROM baselines WHERE run = :id', { id });
}

/** Stores a roster's matches of one status as kept ids, for every later night from that source. */
export function storeKeptIds(state: State, rosterPath: string, source: string, status: 'kept' | 'matched'): void {
  state.attach('run', rosterPath);
  try {
    state.run(
      'INSERT OR REPLACE INTO keptIds SELECT :source, kind, sourceId, oldId FROM run.matches WHERE status = :status',
      { source, status },
    );
  } finally {
    state.detach('run');
  }
}

/** Moves the baseline and records the run, in one step. A provisional baseline stands beside the last real one. */
export function moveBaseline(state: State, run: RunSummary, provisional: boolean): void {
  state.transaction(() => {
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
    state.save(run);
  });
}
