import { LINKS, type Kind, type Link } from '../../roster/kinds.js';
import { anyItem, join, listWhere, sql, type Sql } from '../../roster/sql.js';
import type { Roster } from '../../roster/store.js';

/** What the rules read of a named record, besides whether it is sent. `n` is tonight's, and `b` the delivered one. */
const HAS_ALTERED: Partial<Record<Kind, Sql>> = {
  orgs: sql`n.type <> b.type`,
  users: sql`n.role <> b.role`,
};

/** A query for the records whose link names one that is no longer sent, or no longer what it was. None if there are none. */
function namingAltered(roster: Roster, { kind, field, target, list }: Link): Sql[] {
  const altered = roster.collect(sql`SELECT id FROM ${roster.changed.of(target)} CROSS JOIN base.${target} b USING (id)
    LEFT JOIN main.${target} n USING (id) WHERE b.sent AND (n.sent IS NOT 1 OR ${HAS_ALTERED[target] ?? false})`);
  if (altered.size === 0) return [];
  const namesOne = list ? listWhere(kind, field, anyItem(sql`value IN ${altered}`)) : sql`${field} IN ${altered}`;
  return [sql`SELECT id FROM main.${kind} WHERE ${namesOne}`];
}

/**
 * SQL that is true of every record whose links need checking. Those of a verified ledger were sound, so one can only have
 * broken if its record has changed, or the record that it names has.
 */
export function linksInDoubt(roster: Roster, kind: Kind): Sql {
  if (!roster.facts('base')?.isVerified) return sql`true`;
  const dependants = LINKS.filter((link) => link.kind === kind).flatMap((link) => namingAltered(roster, link));
  const inDoubt = roster.collect(join([sql`SELECT id FROM ${roster.changed.of(kind)}`, ...dependants], ' UNION '));
  return roster.areMany(kind, inDoubt) ? sql`true` : sql`id IN ${inDoubt}`;
}
