import { join as joinPath } from 'node:path';
import type { Day } from '../calendar/dates.js';
import type { Calendar } from '../guard/decide.js';
import { hasFate } from '../roster/fates.js';
import { KINDS } from '../roster/kinds.js';
import { copyLosses, withheldIds } from '../roster/losses.js';
import { sentIds, sql } from '../roster/sql.js';
import { Roster, type RosterFacts } from '../roster/store.js';
import { assertRosterIntact, guarding } from './baselines.js';
import type { Baseline, State } from './state.js';
import { currentRoster, scratchOf, workingCopy } from './stored-roster.js';

/** A baseline whose roster can be attached. */
export interface OpenBaseline extends Baseline {
  path: string;
  facts: RosterFacts;
}

export interface Baselines {
  /** Those that tonight's upload is compared with, oldest first. */
  guarding: OpenBaseline[];
  /** The path of one roster with all that EasyBridge holds or may hold. Undefined if nothing was ever delivered. */
  ledger: string | undefined;
}

/** Adds what an older baseline sent and the ledger does not, with its fate. */
function addOlder(ledger: Roster): void {
  for (const kind of KINDS) {
    const lacking = ledger.collect(sql`SELECT id FROM older.${kind} o WHERE sent
      AND NOT EXISTS (SELECT 1 FROM main.${kind} n WHERE n.id = o.id AND n.sent)`);
    ledger.clearFate(kind, sql`SELECT id FROM ${lacking}`);
    ledger.run(sql`INSERT OR REPLACE INTO main.${kind} SELECT * FROM older.${kind} WHERE id IN ${lacking}`);
    ledger.run(sql`INSERT INTO main.fates SELECT * FROM older.fates WHERE kind = '${kind}' AND id IN ${lacking}`);
  }
  ledger.exec(sql`INSERT OR IGNORE INTO main.sourceIds SELECT * FROM older.sourceIds s
      WHERE iif(kind = 'users', id NOT IN (SELECT id FROM main.marks), NOT EXISTS (SELECT 1 FROM main.sourceIds n WHERE n.kind = s.kind AND n.sourceId = s.sourceId));
    INSERT OR IGNORE INTO main.marks SELECT * FROM older.marks;
    UPDATE main.marks SET deletedOn = '' WHERE deletedOn <> '' AND id IN ${sentIds('users')};
    DELETE FROM main.deletedUsers WHERE id IN ${sentIds('users')};
    DELETE FROM main.deletedEnrollments WHERE id IN ${sentIds('enrollments')};`);
}

/** EasyBridge wrote nothing of a provisional delivery, so its records are only trials, and its clocks have not started. */
function discountProvisional(ledger: Roster, written: OpenBaseline[], today: Day): void {
  for (const kind of KINDS)
    ledger.run(sql`INSERT OR IGNORE INTO main.trials SELECT '${kind}', id FROM main.${kind} WHERE sent`);
  const hasClock = sql`(${hasFate('retired')} OR ${hasFate('carried', ['grace'])})`;
  ledger.run(sql`UPDATE main.fates SET since = :today WHERE ${hasClock}`, { today });
  for (const { path } of written) {
    ledger.attach('older', path);
    for (const kind of KINDS)
      ledger.run(
        sql`DELETE FROM main.trials WHERE kind = '${kind}' AND id IN (SELECT id FROM older.${kind} WHERE sent)`,
      );
    ledger.run(sql`UPDATE main.fates AS f SET since = o.since FROM older.fates o
      WHERE (o.kind, o.id, o.outcome) = (f.kind, f.id, f.outcome) AND (o.cause = f.cause OR ${hasFate('retired', undefined, 'o')})`);
    ledger.detach('older');
  }
  // A trial person has no account, so whoever has their id or login tonight is simply new.
  ledger.run(sql`DELETE FROM main.marks WHERE id IN (SELECT id FROM main.trials WHERE kind = 'users')`);
}

/** Each record is in its newest version. The year and the day are those of the last upload that was surely written. */
function mergeLedger(baselines: OpenBaseline[], path: string, today: Day): string {
  const [newest, ...older] = baselines.toReversed() as [OpenBaseline, ...OpenBaseline[]];
  const ledger = workingCopy(newest.path, path);
  try {
    for (const baseline of older) {
      ledger.attach('older', baseline.path);
      ledger.transaction(() => addOlder(ledger));
      ledger.detach('older');
    }
    const written = baselines.filter(({ status }) => status !== 'provisional');
    if (written.length < baselines.length) discountProvisional(ledger, written, today);
    const { schoolYear, today: day } = (written[0] ?? newest).facts;
    ledger.setFacts({ ...newest.facts, schoolYear, today: day, isVerified: false });
    return path;
  } finally {
    ledger.close();
  }
}

export function factsOf(path: string): RosterFacts {
  const roster = Roster.open(path);
  try {
    return roster.facts() as RosterFacts;
  } finally {
    roster.close();
  }
}

/** The baselines of a run. Damage to one is an error, never an empty baseline. */
export async function openBaselines(state: State, forRun: string, calendar: Calendar): Promise<Baselines> {
  const scratch = scratchOf(state, forRun);
  const all: OpenBaseline[] = [];
  for (const baseline of state.baselines()) {
    await assertRosterIntact(state, baseline.run);
    const path = currentRoster(state, baseline.run, scratch);
    all.push({ ...baseline, path, facts: factsOf(path) });
  }
  const isPlain = all.length <= 1 && all[0]?.status !== 'provisional';
  const ledger = isPlain ? all[0]?.path : mergeLedger(all, joinPath(scratch(), 'ledger.db'), calendar.today);
  return { guarding: guarding(calendar, all), ledger };
}

/**
 * What an approved rollover withholds was never delivered, so it is sent as it was rehearsed. Returns the path of a copy
 * of the ledger that has those records. `draft` is the roster whose losses were judged.
 */
export function addRehearsed(ledgerPath: string, rehearsal: string, draft: string, path: string): string {
  const ledger = workingCopy(ledgerPath, path);
  try {
    ledger.setFacts({ ...(ledger.facts() as RosterFacts), isVerified: false });
    ledger.run(sql`DELETE FROM main.losses`);
    copyLosses(ledger, draft);
    ledger.attach('older', rehearsal);
    for (const kind of KINDS.filter((one) => one !== 'memberships')) {
      // Whatever else the withheld records name comes along, and goes with the rollover if nothing names it.
      const isPlace = kind !== 'users' && kind !== 'classes' && kind !== 'enrollments';
      const wanted = isPlace ? sql`id NOT IN ${sentIds(kind)}` : sql`id IN ${withheldIds(kind)}`;
      const ids = ledger.collect(sql`SELECT id FROM older.${kind} WHERE sent AND ${wanted}`);
      ledger.run(sql`INSERT OR REPLACE INTO main.${kind} SELECT * FROM older.${kind} WHERE id IN ${ids}`);
      ledger.run(sql`DELETE FROM main.trials WHERE kind = '${kind}' AND id IN ${ids}`);
      ledger.clearFate(kind, sql`SELECT id FROM ${ids}`);
    }
    return path;
  } finally {
    ledger.close();
  }
}
