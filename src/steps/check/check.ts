import type { TempTable } from '../../roster/database.js';
import { hasFate, idsWithFate } from '../../roster/fates.js';
import type { FindingCode } from '../../roster/findings.js';
import type { Kind, Link } from '../../roster/kinds.js';
import { items, literal, sql, type Sql } from '../../roster/sql.js';
import type { Roster } from '../../roster/store.js';
import { linksInDoubt } from './links-in-doubt.js';
import { anyBroken, rulesFor, type RecordRule } from './rules.js';

export interface Faults {
  kind: Kind;
  /** A row for each rule that a record breaks. `root` names the record at fault, where that is another one. */
  rows: TempTable<'id' | 'code' | 'detail' | 'root'>;
}

/** The record at the root, if a link's target has been left out, and its fault reported, already. */
function rootOf({ field, target, list }: Link): Sql {
  const named = list ? sql`IN (SELECT value FROM ${items(field)})` : sql`= ${field}`;
  return sql`coalesce((SELECT coalesce(nullif(d.root, ''), d.kind || ':' || d.id) FROM main.fates d
    WHERE d.kind = '${target}' AND d.id ${named} AND ${hasFate(['skipped', 'excluded'], undefined, 'd')}), '')`;
}

function applyRule(
  roster: Roster,
  { kind, rows }: Faults,
  { code, broken, detail, link }: RecordRule,
  among: Sql,
): void {
  const isReported = link?.school ? sql`id IN (SELECT id FROM ${rows} WHERE code = 'not-a-school')` : sql`false`;
  roster.run(sql`INSERT INTO ${rows} SELECT id, ${literal(code)}, ${detail}, ${link ? rootOf(link) : sql`''`}
    FROM main.${kind} WHERE sent AND ${among} AND (${broken}) AND NOT ${isReported}`);
}

/** Judges one kind's records, or some of them, against the kinds before it. It removes nothing. */
export function findFaults(roster: Roster, kind: Kind, ids?: TempTable<'id'>): Faults {
  const faults = { kind, rows: roster.tempTable(['id', 'code', 'detail', 'root']) };
  const linksToCheck = ids ? sql`id IN ${ids}` : linksInDoubt(roster, kind);
  const rules = rulesFor(kind, linksToCheck).filter((rule) => !rule.repairable);
  // A record that is just as it was delivered has passed the rules on its own values already.
  const ownRules = rules.filter((rule) => !rule.readsOthers);
  const unproven = ids ? sql`id IN ${ids}` : roster.changed.includes(kind);
  const suspects = roster.collect(
    sql`SELECT id FROM main.${kind} WHERE ${unproven} AND sent AND (${anyBroken(ownRules)})`,
  );
  for (const rule of rules) {
    if (rule.readsOthers) applyRule(roster, faults, rule, linksToCheck);
    else if (suspects.size > 0) applyRule(roster, faults, rule, sql`id IN ${suspects}`);
  }
  return faults;
}

/** Skips the faulty records. A fault is reported at its root, and not again for each record that depends on it. */
export function skipFaulty(roster: Roster, { kind, rows }: Faults, { report = true } = {}): void {
  const own = sql`FROM ${rows} WHERE root = ''`;
  if (report) roster.run(sql`INSERT OR IGNORE INTO main.findings SELECT '${kind}', id, code, detail ${own}`);
  const dependants = sql`SELECT id, min(root) AS root FROM ${rows} WHERE root <> ''`;
  roster.setFate(kind, 'skipped', 'depends-on', sql`${dependants} GROUP BY id`);
  for (const code of roster.column<FindingCode>(sql`SELECT DISTINCT code ${own} ORDER BY code`)) {
    roster.setFate(kind, 'skipped', code, sql`SELECT DISTINCT id ${own} AND code = :code`, { code });
  }
  if (kind !== 'enrollments') return;
  const ofExcludedPerson = sql`root IN (SELECT 'users:' || id FROM ${idsWithFate('users', 'excluded')})`;
  roster.setFate(kind, 'excluded', 'depends-on', sql`${dependants} AND ${ofExcludedPerson} GROUP BY id`);
}
