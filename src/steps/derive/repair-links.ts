import { idsWithAnyFate } from '../../roster/fates.js';
import { fieldWords, LINKS, type Link } from '../../roster/kinds.js';
import { anyItem, items, linkTargets, listWhere, literal, sql, type Sql } from '../../roster/sql.js';
import type { Roster } from '../../roster/store.js';
import { linksInDoubt } from '../check/links-in-doubt.js';

/** What stands in for a link that EasyBridge requires. Any other is sent empty. */
function standInFor(roster: Roster, { kind, field }: Link): Sql | undefined {
  if (kind === 'enrollments' && field === 'schoolId')
    return sql`(SELECT c.schoolId FROM main.classes c WHERE c.id = enrollments.classId)`;
  if (kind !== 'courses' || field !== 'orgId') return undefined;
  const hosts = roster.collect<'courseId' | 'schoolId'>(
    sql`SELECT courseId, min(schoolId) AS schoolId FROM main.classes WHERE sent GROUP BY courseId`,
  );
  roster.addIndex(hosts, 'courseId');
  return sql`coalesce((SELECT schoolId FROM ${hosts} WHERE courseId = courses.id),
    (SELECT id FROM main.orgs WHERE sent ORDER BY type, id LIMIT 1), '')`;
}

function repair(roster: Roster, link: Link): void {
  const { kind, field, target, list } = link;
  const good = linkTargets(link);
  const standIn = standInFor(roster, link);
  const among = linksInDoubt(roster, kind);
  const broken = list
    ? listWhere(kind, field, anyItem(sql`value NOT IN ${good}`), among)
    : sql`${field} NOT IN ${good}`;
  const toRepair = roster.collect(
    sql`SELECT id FROM main.${kind} WHERE sent AND ${among} AND ${broken} ${standIn ? sql`` : sql`AND ${field} <> ''`}`,
  );
  if (toRepair.size === 0) return;
  const loose = sql`${kind}.id IN (SELECT id FROM ${toRepair})`;
  // A link to what the district left out is no fault.
  roster.addFindings(
    'link-repaired',
    kind,
    sql`SELECT ${kind}.id, ${literal(fieldWords(field))} || ' ' || value || ' is not in the SIS' AS detail FROM main.${kind}, ${items(field)}
     WHERE ${loose} AND value <> '' AND value NOT IN (SELECT id FROM main.${target}) AND value NOT IN ${idsWithAnyFate(target)}`,
  );
  const value = list
    ? sql`(SELECT group_concat(value) FROM ${items(field)} WHERE value IN ${good})`
    : (standIn ?? sql`''`);
  roster.amend(kind, field, value, loose);
}

/** Leaves no link dangling, among those that a record can do without. */
export function repairLinks(roster: Roster): void {
  for (const link of LINKS) if (link.repairable || link.list) repair(roster, link);
}
