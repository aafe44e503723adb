import type { Day } from '../../calendar/dates.js';
import { lookUp, sql } from '../../roster/sql.js';
import type { Roster } from '../../roster/store.js';
import { codeOf } from '../../support/errors.js';
import { isReadable } from '../integrity.js';
import type { State } from '../state.js';
import { readRoster } from '../stored-roster.js';
import type { RunSummary } from '../summary.js';
import { beginHistory, lastRealDelivery } from './begin.js';
import { differencesOf, type Differences, type Standing } from './differences.js';
import { addDelivery, dropOldHistory, eventWriter, type Happened } from './events.js';
import { releaseOldIds } from './forgotten-ids.js';
import { addLeaver, takeBack, type Leaver } from './leavers.js';

type ChangedRecord = Leaver & { was: Standing; now: Standing; cause: string; isRevived: number; changed: string };

function becameOf(state: State, record: ChangedRecord): Pick<Happened, 'became' | 'cause'> {
  const { was, now, cause, isRevived } = record;
  if (was === now) return {};
  if (now === 'absent') return { became: 'deleted', cause };
  const isBack = was === 'absent' && takeBack(state, record, isRevived === 1);
  if (now === 'retired') return { became: 'retired', cause };
  if (was === 'retired') return { became: 'returned' };
  if (!isBack) return { became: 'joined' };
  return { became: isRevived && record.role === 'student' ? 'restored' : 'rejoined' };
}

function writeRecords(state: State, roster: Roster, { records }: Differences, delivery: number): void {
  const write = eventWriter(state, delivery);
  for (const table of records) {
    for (const record of roster.each<ChangedRecord>(sql`SELECT * FROM ${table}`)) {
      const changed = record.changed === '{}' ? undefined : (JSON.parse(record.changed) as Happened['changed']);
      write(record.kind, record.id, { ...becameOf(state, record), changed });
      if (record.now === 'absent') addLeaver(state, record, delivery);
    }
  }
}

function numberClasses(state: State, roster: Roster, { moves }: Differences, delivery: number): Map<string, number> {
  const insert = state
    .prepare<number>(
      sql`INSERT INTO eventClasses (id, title, schoolId, lastDelivery) VALUES (:id, :title, :schoolId, :delivery)
        ON CONFLICT DO UPDATE SET lastDelivery = :delivery RETURNING number`,
    )
    .pluck();
  const classes = roster.all<{
    id: string;
  }>(sql`SELECT classId AS id, ${lookUp('classes', 'title', 'classId')} AS title,
    ${lookUp('classes', 'schoolId', 'classId')} AS schoolId FROM (SELECT DISTINCT classId FROM ${moves})`);
  return new Map(classes.map((one) => [one.id, insert.get({ ...one, delivery }) ?? 0]));
}

/** A rollover moves millions of enrollments, so a person's moves share one row. */
function writeMoves(state: State, roster: Roster, differences: Differences, delivery: number): void {
  const numbers = numberClasses(state, roster, differences, delivery);
  const write = eventWriter(state, delivery);
  const select = sql`SELECT userId, json_group_array(json_array(classId, ended)) AS json FROM ${differences.moves} GROUP BY userId`;
  for (const { userId, json } of roster.each<{ userId: string; json: string }>(select)) {
    const moves = JSON.parse(json) as [classId: string, ended: Day][];
    const what: Happened = {};
    for (const [classId, ended] of moves) {
      // One enrollment has only taken over from another.
      if (moves.some((other) => other[0] === classId && !other[1] !== !ended)) continue;
      const list = ended ? ((what.left ??= {})[ended] ??= []) : (what.joined ??= []);
      list.push(numbers.get(classId) ?? 0);
    }
    if (what.joined || what.left) write('users', userId, what);
  }
}

/** Undefined if the earlier roster is damaged, which `adopt` is there to mend. */
function compareWith(roster: Roster, earlier: Roster): Differences | undefined {
  try {
    roster.useBaseline(earlier.path);
    return differencesOf(roster);
  } catch (error) {
    if (/^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error))) return undefined;
    throw error;
  }
}

/**
 * Runs `move` in one transaction with the history that a real delivery makes. The rosters are compared before that
 * begins, so readers hardly wait. A first upload writes one row: whoever has no event of joining came with it.
 * `openRoster` is the run's own, if the caller has just built it. That already knows which of its rows have changed.
 */
export function withHistory(
  state: State,
  run: RunSummary,
  day: Day,
  openRoster: Roster | undefined,
  move: () => void,
): void {
  const last = lastRealDelivery(state);
  const commit = (write: () => void): void =>
    state.transaction(() => {
      beginHistory(state);
      write();
      dropOldHistory(state, run.schoolYear ?? 0, day);
      releaseOldIds(state, day);
      move();
    });
  const start = (): void => void addDelivery(state, run, day, last || run.outcome === 'adopted' ? 'found' : 'first');
  if (!last || !isReadable(state.fileOf(last.id, 'roster'))) return commit(start);
  const record = (roster: Roster): void =>
    readRoster(state, last.id, (earlier) => {
      const differences = compareWith(roster, earlier);
      commit(() => {
        if (!differences) return start();
        const delivery = addDelivery(state, run, day, '');
        writeRecords(state, roster, differences, delivery);
        writeMoves(state, roster, differences, delivery);
      });
      // The earlier roster may be a copy that is about to be removed, which Windows refuses while it is open.
      roster.dropBaseline();
    });
  if (openRoster) record(openRoster);
  else readRoster(state, run.id, record);
}
