import type { TempTable } from '../../roster/database.js';
import { idsWithAnyFate, idsWithFate, type Cause } from '../../roster/fates.js';
import { LINKS, type Kind, type RequiredKind } from '../../roster/kinds.js';
import { withheldIds } from '../../roster/losses.js';
import { items, sql, type Sql } from '../../roster/sql.js';
import type { Roster } from '../../roster/store.js';
import { findFaults, skipFaulty } from '../check/check.js';
import { BOTH_SENT, fateSince, hadFate, isHeld, stillUnsent, type RetainRules } from './held.js';

/** What stays in use although tonight's SIS has no sound version of it. It is sent as last delivered. */

/** Of the ledger's records `b`, those that may stand in for tonight's. */
function fitsThisYear(kind: Kind, { isOtherYear, year }: RetainRules): Sql {
  if (kind === 'users' || kind === 'orgs') return sql`true`;
  if (isOtherYear) return sql`false`;
  return kind === 'classes' ? sql`b.schoolYear >= '${year}'` : sql`true`;
}

function carry(roster: Roster, kind: Kind, cause: Cause, where: Sql): TempTable<'id'> {
  return roster.setFate(kind, 'carried', cause, sql`SELECT id FROM base.${kind} b WHERE b.sent AND ${where}`);
}

/** Whether a term `b` of a withheld class has been cut short. A class has its terms' dates, so the term must stay as it was. */
function isShortenedTerm(): Sql {
  const terms = sql`(SELECT value FROM base.classes c, ${items(sql`c.termIds`)} WHERE c.id IN ${withheldIds('classes')})`;
  return sql`b.id IN ${terms} AND EXISTS (
    SELECT 1 FROM main.sessions n WHERE n.id = b.id AND (n.endDate < b.endDate OR n.startDate > b.startDate))`;
}

export function carryWithheld(roster: Roster, kind: Kind): void {
  if (!roster.any(sql`main.losses`)) return;
  const isWithheld = sql`b.id IN ${withheldIds(kind)}`;
  const isWanted = kind === 'sessions' ? sql`(${isWithheld} OR ${isShortenedTerm()})` : isWithheld;
  const canStand = kind === 'enrollments' ? BOTH_SENT : sql`true`;
  carry(roster, kind, 'withheld', sql`${isHeld(kind)} AND ${isWanted} AND ${canStand}`);
}

/** A school that turns into something else would take its classes along. */
export function carryRetypedSchools(roster: Roster): void {
  const retyped = sql`b.type = 'school' AND id IN (SELECT id FROM main.orgs WHERE type NOT IN ('school', ''))
    AND id IN (SELECT schoolId FROM base.classes WHERE sent)`;
  const carried = carry(roster, 'orgs', 'faulty', sql`${isHeld('orgs')} AND ${retyped}`);
  roster.addFindings(
    'not-a-school',
    'orgs',
    sql`SELECT id, 'it was a school, and has classes' AS detail FROM ${carried}`,
  );
}

/** A person in doubt stays as they were. One who was retired stays retired. */
export function carryDoubted(roster: Roster, frozen: TempTable<'id'>): void {
  const doubted = sql`id IN ${frozen} AND id NOT IN ${idsWithFate('users', 'excluded', ['opted-out'])}`;
  roster.setFate('users', 'skipped', 'doubt', sql`SELECT id FROM main.users WHERE ${doubted}`);
  carry(roster, 'users', 'doubt', sql`${doubted} AND NOT ${hadFate('users', 'retired')}`);
}

/** A record that came without an id could be any of those that seem to have vanished. */
function anyLacksId(roster: Roster, kind: Kind, { carry }: RetainRules): boolean {
  return carry.faulty && roster.any(sql`main.findings WHERE kind = '${kind}' AND id = '' AND code = 'unreadable'`);
}

/** A resend starts nobody's grace period: it only lets those go on that had begun. */
function hasGraceLeft(kind: Kind, { graceDays, isResend }: RetainRules): Sql {
  const hasGrace = sql`date(${fateSince(kind, 'carried', ['grace'])}, '+${graceDays} days') > :today`;
  return isResend ? sql`${hadFate(kind, 'carried', ['grace'])} AND ${hasGrace}` : hasGrace;
}

/** Gives its grace to what the SIS no longer lists, and notes the rest as vanished. */
export function carryVanished(roster: Roster, kind: Exclude<RequiredKind, 'enrollments'>, rules: RetainRules): void {
  const lacking = roster.collect(sql`SELECT id FROM base.${kind} b WHERE ${roster.changed.includes(kind)} AND sent
    AND NOT EXISTS (SELECT 1 FROM main.${kind} n WHERE n.id = b.id) AND id NOT IN ${idsWithAnyFate(kind)}`);
  if (lacking.size === 0 && kind !== 'users') return;
  const carryIf = (cause: Cause, ids: TempTable<'id'>, where: Sql): TempTable<'id'> => {
    const wasInUse = sql`${isHeld(kind)} AND ${fitsThisYear(kind, rules)} AND NOT ${hadFate(kind, 'retired')}`;
    return roster.setFate(kind, 'carried', cause, stillUnsent(kind, ids, sql`${wasInUse} AND ${where}`));
  };
  const isRunning = kind === 'classes' ? sql`b.endDate > :today` : sql`true`;
  if (anyLacksId(roster, kind, rules))
    carryIf('maybe-unreadable', lacking, sql`${isRunning} AND NOT ${hadFate(kind, 'carried', ['grace'])}`);
  if (kind === 'classes') carryIf('grace', lacking, sql`${isRunning} AND ${hasGraceLeft(kind, rules)}`);
  if (kind === 'users') {
    // A teacher whom the SIS now calls an aide loses as much as one who has vanished.
    const gone = roster.collect(
      sql`SELECT id FROM ${lacking} UNION SELECT id FROM ${idsWithFate(kind, 'excluded', ['role-ignored'])}`,
    );
    carryIf('grace', gone, sql`b.role <> 'student' AND ${hasGraceLeft(kind, rules)}`);
  }
  if (kind === 'classes')
    roster.setFate(kind, 'removed', 'term-ended', stillUnsent(kind, lacking, sql`NOT ${isRunning}`));
  roster.setFate(kind, 'removed', rules.isResend ? 'not-resent' : 'vanished', stillUnsent(kind, lacking, isRunning));
}

/** The enrollments of a person or class that is kept as it was are kept too. */
export function carryEnrollments(roster: Roster, unsent: TempTable<'id'>, rules: RetainRules): void {
  if (unsent.size === 0) return;
  const carryIf = (cause: Cause, where: Sql): TempTable<'id'> => {
    const wasInUse = sql`${where} AND NOT ${hadFate('enrollments', 'retired')} AND ${BOTH_SENT}`;
    return roster.setFate('enrollments', 'carried', cause, stillUnsent('enrollments', unsent, wasInUse));
  };
  for (const cause of ['withheld', 'doubt', 'grace'] as const) {
    const [people, classes] = [idsWithFate('users', 'carried', [cause]), idsWithFate('classes', 'carried', [cause])];
    if (roster.any(people) || roster.any(classes))
      carryIf(cause, sql`(b.userId IN ${people} OR b.classId IN ${classes})`);
  }
  if (anyLacksId(roster, 'enrollments', rules))
    carryIf(
      'maybe-unreadable',
      sql`b.id NOT IN ${idsWithAnyFate('enrollments')} AND ${fitsThisYear('enrollments', rules)}`,
    );
}

/** Carries the schools, terms and courses that one kind's records name, and that would otherwise not be sent. */
export function carryNeeded(roster: Roster, kind: Kind, rules: RetainRules): void {
  if (kind === 'enrollments') return;
  const namers = rules.carry.faulty ? sql`true` : sql`id IN ${idsWithFate(kind, 'carried')}`;
  for (const { field, target } of LINKS.filter((link) => link.kind === kind)) {
    const namedBy = (among: Sql): Sql =>
      sql`(SELECT value FROM (SELECT DISTINCT ${field} AS list FROM main.${kind} WHERE sent AND ${among}), ${items(sql`list`)})`;
    const notSent = idsWithFate(target, ['removed', 'excluded']);
    if (!roster.any(notSent)) continue;
    const hasVanished = sql`(id IN ${idsWithFate(target, 'removed')} OR id IN ${idsWithFate(target, 'excluded', ['unused'])})`;
    // Only a withheld record outweighs the scope and the school year, whose edit may be the very fault.
    const isNeeded = sql`id IN ${notSent} AND (${hasVanished} AND ${fitsThisYear(target, rules)} AND id IN ${namedBy(namers)}
      OR id IN ${namedBy(sql`id IN ${idsWithFate(kind, 'carried', ['withheld'])}`)})`;
    const carried = carry(roster, target, 'needed', isNeeded);
    if (carried.size > 0) carryNeeded(roster, target, rules);
  }
}

/** Sends the last delivered version of each faulty record, if that one still fits among tonight's. */
export function carryFaulty(roster: Roster, kind: Kind, rules: RetainRules): void {
  const faulty = sql`id IN ${idsWithFate(kind, 'skipped')} AND id NOT IN ${idsWithFate(kind, 'skipped', ['doubt'])}`;
  // An enrollment that only follows its person or class out of the upload has nothing to stand in for.
  const canStand = kind === 'enrollments' ? BOTH_SENT : sql`true`;
  const carried = carry(
    roster,
    kind,
    'faulty',
    sql`${faulty} AND ${isHeld(kind)} AND ${fitsThisYear(kind, rules)} AND ${canStand}`,
  );
  if (carried.size === 0) return;
  carryNeeded(roster, kind, rules);
  skipFaulty(roster, findFaults(roster, kind, carried), { report: false });
}
