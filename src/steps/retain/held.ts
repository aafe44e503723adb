import type { GuardConfig } from '../../config/guard.js';
import type { TempTable } from '../../roster/database.js';
import { hasFate, type Cause, type Outcome } from '../../roster/fates.js';
import type { Kind } from '../../roster/kinds.js';
import { sql, type Sql } from '../../roster/sql.js';
import type { Roster } from '../../roster/store.js';

/** What the steps that carry and retire need to know. */
export interface RetainRules extends Pick<GuardConfig, 'carry' | 'graceDays' | 'keep'> {
  year: number;
  /** The ledger is of another school year, whose classes are not carried into this one. */
  isOtherYear: boolean;
  /** The records come from an earlier upload, so what they lack has not vanished from the SIS. */
  isResend: boolean;
}

/** Whether EasyBridge holds a ledger record `b`. A trial record must never be created for real by keeping it. */
export function isHeld(kind: Kind): Sql {
  return sql`b.sent AND b.id NOT IN (SELECT id FROM base.trials WHERE kind = '${kind}')`;
}

/** Whether a ledger record `b` had some fate at the last delivery. */
export function hadFate(kind: Kind, outcome: Outcome, causes?: Cause[]): Sql {
  return sql`EXISTS (SELECT 1 FROM base.fates f WHERE f.kind = '${kind}' AND f.id = b.id AND ${hasFate(outcome, causes, 'f')})`;
}

/** The day on which a ledger record `b` got some fate; today, if it has not had it. */
export function fateSince(kind: Kind, outcome: Outcome, causes?: Cause[]): Sql {
  return sql`coalesce((SELECT f.since FROM base.fates f WHERE f.kind = '${kind}' AND f.id = b.id AND ${hasFate(outcome, causes, 'f')}), :today)`;
}

/** The held records that tonight's roster does not send, so far. */
export function unsentIds(roster: Roster, kind: Kind): TempTable<'id'> {
  return roster.collect(sql`SELECT id FROM base.${kind} b WHERE ${roster.changed.includes(kind)} AND ${isHeld(kind)}
    AND NOT EXISTS (SELECT 1 FROM main.${kind} n WHERE n.id = b.id AND n.sent)`);
}

/** A query for those of some ledger records `b` that are still not sent, and meet a condition. */
export function stillUnsent(kind: Kind, ids: TempTable<'id'>, where: Sql): Sql {
  return sql`SELECT b.id FROM ${ids} CROSS JOIN base.${kind} b USING (id)
    WHERE NOT EXISTS (SELECT 1 FROM main.${kind} n WHERE n.id = b.id AND n.sent) AND (${where})`;
}

/** Whether the person and the class of an enrollment `b` are both sent, the person in a role that fits it. */
export const BOTH_SENT = sql`EXISTS (SELECT 1 FROM main.classes c WHERE c.id = b.classId AND c.sent)
  AND EXISTS (SELECT 1 FROM main.users u WHERE u.id = b.userId AND u.sent AND (u.role = 'student') = (b.role = 'student'))`;
