import { formatOf, sendsKind, type Format } from '../formats/format.js';
import { EMPTY, readsOtherRecords, type Sheet } from '../formats/sheet.js';
import type { ColumnOf, TempTable } from '../roster/database.js';
import { causeLiteral, hasFate, idsWithFate, isLive, type Outcome } from '../roster/fates.js';
import type { Kind } from '../roster/kinds.js';
import { isNoLogin } from '../roster/no-login.js';
import { column, homeSchool, join, literal, sql, type Alias, type Schema, type Sql } from '../roster/sql.js';
import type { Roster } from '../roster/store.js';
import { MOST_UNREMARKED } from './limits.js';

/** One file as EasyBridge would count it. */
export interface FileChanges {
  file: string;
  kind: Kind;
  added: number;
  changed: number;
  unchanged: number;
  skipped: number;
  deleted: number;
  total: number;
  /** Sent from the baseline, the retired included; these are among the changed and unchanged. */
  carried: number;
  /** Absent in runs that state format 1 recorded. */
  retired?: number;
  /** Newly retired, disabled, or carried for a fault or an absence; or deleted without having been retired. */
  lost: number;
}

/**
 * A row for each record that is added, changed, deleted, withheld, or newly carried or retired. A changed one's `fields`
 * is JSON of column: [old, new]. `fate` is the outcome that it has newly got, if any.
 */
export type Changes = TempTable<'kind' | 'file' | 'id' | 'change' | 'school' | 'fields' | 'fate' | 'cause' | 'lost'>;

export interface Comparison {
  changes: Changes;
  files: FileChanges[];
  logins: { group: 'students' | 'staff'; changed: number; of: number }[];
}

/** One file of tonight's upload, beside the format in which the baseline was sent. */
interface Sides {
  sheet: Sheet;
  /** Whether the baseline had a file for these records. */
  wasSent: boolean;
  /** Whether tonight's record `n` and the baseline's `o` of the same id also reached EasyBridge under the same one. */
  isSameSentId: Sql;
  /** Picks tonight's records `n` whose line in the file may not be the baseline's. */
  mayDiffer: Sql;
}

function schoolOf(kind: Kind, r: Alias): Sql {
  if (kind === 'orgs') return sql`${r}.id`;
  if (kind === 'users') return homeSchool(sql`${r}.orgIds`, r === 'n' ? 'main' : 'base');
  return kind === 'classes' || kind === 'enrollments' || kind === 'memberships' ? sql`${r}.schoolId` : sql`''`;
}

function listAddedAndChanged(roster: Roster, changes: Changes, { sheet, isSameSentId, mayDiffer }: Sides): void {
  const { kind, table } = sheet;
  const [now, before] = [sheet.values('main', 'n'), sheet.values('base', 'o')];
  const pairs = table.columns
    .map(({ name }, index) => ({ name, now: now[index] ?? EMPTY, before: before[index] ?? EMPTY }))
    .filter((pair) => pair.now !== EMPTY && pair.now !== column('id', 'n'));
  const differs = join(
    pairs.map((pair) => sql`${pair.now} IS NOT ${pair.before}`),
    ' OR ',
  );
  const fields = pairs.map(
    (pair) =>
      sql`${literal(pair.name)}, iif(${pair.now} IS ${pair.before}, NULL, json_array(${pair.before}, ${pair.now}))`,
  );
  roster.run(sql`INSERT INTO ${changes} (file, kind, id, change, school, fields)
    SELECT ${literal(table.file)}, '${kind}', n.id, iif(o.id IS NULL, 'added', 'changed'), ${schoolOf(kind, 'n')},
      iif(o.id IS NULL, '', json_patch('{}', json_object(${join(fields)})))
    FROM main.${kind} n LEFT JOIN base.${kind} o ON o.id = n.id AND o.sent AND ${sheet.holds('o')} AND ${isSameSentId}
    WHERE ${mayDiffer} AND n.sent AND ${sheet.holds('n')} AND (o.id IS NULL OR ${differs})`);
}

function hadFate(kind: Kind, condition: Sql): Sql {
  return sql`EXISTS (SELECT 1 FROM base.fates b WHERE b.kind = '${kind}' AND b.id = o.id AND ${condition})`;
}

function listDeleted(roster: Roster, changes: Changes, { sheet, isSameSentId }: Sides, deleted: number): void {
  const { kind, table } = sheet;
  const isLink = kind === 'resources' || kind === 'classResources' || kind === 'courseResources';
  const tonight = sql`SELECT 1 FROM main.${kind} n WHERE n.id = o.id AND n.sent AND ${sheet.holds('n')}`;
  const cause = sql`iif(EXISTS (${tonight}), ${causeLiteral('new-format')},
    coalesce((SELECT cause FROM main.fates f WHERE f.kind = '${kind}' AND f.id = o.id), ${causeLiteral(isLink ? 'unlinked' : 'vanished')}))`;
  // A person's row at a school goes with the person, who is counted already.
  const isLost = kind === 'memberships' ? sql`false` : sql`NOT ${hadFate(kind, hasFate('retired', undefined, 'b'))}`;
  const insert = (among: Sql): number =>
    roster.run(sql`INSERT OR IGNORE INTO ${changes} (file, kind, id, isDeleted, change, school, cause, lost)
      SELECT ${literal(table.file)}, '${kind}', o.id, true, 'deleted', ${schoolOf(kind, 'o')}, ${cause}, ${isLost}
      FROM base.${kind} o WHERE o.sent AND ${sheet.holds('o')} AND ${among} AND NOT EXISTS (${tonight} AND ${isSameSentId})`);
  // The deleted nearly always have a fate, which spares a search of the whole baseline.
  const found = insert(sql`o.id IN ${idsWithFate(kind, ['removed', 'excluded', 'skipped'])}`);
  if (found < deleted) insert(sql`true`);
}

/** What is newly sent from the baseline. A withheld record is listed on every night, since a person must see it. */
function listKept(roster: Roster, changes: Changes, { sheet }: Sides): void {
  const { kind, table } = sheet;
  const insert = (from: Sql, fate: Sql, cause: Sql, isLost: Sql): number =>
    roster.run(sql`INSERT INTO ${changes} (file, kind, id, change, school, fate, cause, lost)
      SELECT ${literal(table.file)}, '${kind}', o.id, ${fate}, ${schoolOf(kind, 'o')}, ${fate}, ${cause}, ${isLost}
      FROM ${from} AND o.sent AND ${sheet.holds('o')}
      ON CONFLICT DO UPDATE SET fate = excluded.fate, cause = excluded.cause, lost = excluded.lost`);
  const isKnown = hadFate(
    kind,
    sql`b.outcome = f.outcome AND (b.cause = f.cause OR ${hasFate('retired', undefined, 'b')})`,
  );
  const isWithheld = hasFate('carried', ['withheld'], 'f');
  const hadEnded = hasFate('retired', ['term-ended', 'with-ended'], 'f');
  const isUnused = sql`${kind === 'orgs' || kind === 'sessions' || kind === 'courses'} AND ${hasFate('retired', undefined, 'f')}`;
  const isHarmless = sql`${isWithheld} OR ${hadEnded} OR ${isUnused} OR ${kind !== 'orgs'} AND ${hasFate('carried', ['needed'], 'f')}
    OR ${hadFate(kind, hasFate('carried', ['grace'], 'b'))}`;
  insert(
    sql`main.fates f CROSS JOIN base.${kind} o USING (id) WHERE f.kind = '${kind}' AND ${hasFate(['carried', 'retired'], undefined, 'f')}
      AND NOT (${hasFate('retired', ['with-ended'], 'f')}) AND (${isWithheld} OR NOT ${isKnown})`,
    sql`f.outcome`,
    sql`f.cause`,
    sql`NOT (${isHarmless})`,
  );
  if (kind !== 'users') return;
  const disabled = sql`base.users o WHERE o.id IN (SELECT id FROM main.users WHERE sent AND enabled = 'false') AND o.enabled = 'true'`;
  insert(disabled, sql`'carried'`, causeLiteral('disabled'), sql`true`);
}

function compareSheet(roster: Roster, changes: Changes, sides: Sides, isFirstOfKind: boolean): FileChanges {
  const { kind, table, holds } = sides.sheet;
  const rows = (schema: Schema, where: Sql): number =>
    roster.count(sql`${schema}.${kind} r WHERE ${where} AND ${holds('r')}`);
  const listed = (where: Sql): number =>
    roster.count(sql`${changes} WHERE kind = '${kind}' AND file = ${literal(table.file)} AND ${where}`);
  const withFate = (outcome: Outcome): number => rows('main', sql`r.id IN ${idsWithFate(kind, outcome)}`);
  listAddedAndChanged(roster, changes, sides);
  const [total, added, changed] = [
    rows('main', sql`r.sent`),
    listed(sql`change = 'added'`),
    listed(sql`change = 'changed'`),
  ];
  const deleted = sides.wasSent ? rows('base', sql`r.sent`) - (total - added) : 0;
  if (deleted > 0) listDeleted(roster, changes, sides, deleted);
  if (sides.wasSent) listKept(roster, changes, sides);
  // A record that could not be read has no row, so its kind's first file counts it.
  const rowless = isFirstOfKind
    ? roster.count(sql`${idsWithFate(kind, 'skipped')} WHERE id NOT IN (SELECT id FROM main.${kind})`) +
      roster.count(sql`main.findings WHERE kind = '${kind}' AND id = '' AND code = 'unreadable'`)
    : 0;
  const retired = withFate('retired');
  return {
    file: table.file,
    kind,
    added,
    changed,
    unchanged: total - added - changed,
    skipped: withFate('skipped') + rowless,
    deleted,
    total,
    carried: withFate('carried') + retired,
    retired,
    lost: listed(sql`lost`),
  };
}

/** One who only gives up a login, or gets one back, has not changed it. */
function loginChanges(roster: Roster, changes: Changes): Comparison['logins'] {
  return (['students', 'staff'] as const).map((group) => {
    const inGroup = sql`(o.role = 'student') = ${group === 'students'}`;
    const changed = roster.count(sql`${changes} c CROSS JOIN base.users o USING (id) CROSS JOIN main.users n USING (id)
      WHERE c.kind = 'users' AND c.change = 'changed' AND n.federatedId <> o.federatedId AND ${inGroup}
        AND NOT ${isNoLogin(sql`n.loginKey`)} AND NOT ${isNoLogin(sql`o.loginKey`)}`);
    const of =
      changed > MOST_UNREMARKED
        ? roster.count(sql`base.users o WHERE ${isLive('users', 'base', 'o')} AND ${inGroup}`)
        : changed;
    return { group, changed, of };
  });
}

/** Compares an upload with the attached baseline, by the ids that each really sends in its own format. */
export function compare(roster: Roster, format: Format): Comparison {
  const changes = roster.defineTempTable<
    ColumnOf<Changes>
  >(sql`kind TEXT, file TEXT, id TEXT, isDeleted INTEGER DEFAULT 0, change TEXT,
    school TEXT, fields TEXT DEFAULT '', fate TEXT DEFAULT '', cause TEXT DEFAULT '', lost INTEGER DEFAULT 0,
    PRIMARY KEY (kind, file, id, isDeleted)`);
  const sentAs = formatOf({ ...format.settings, format: roster.facts('base')?.format ?? format.settings.format });
  const files = format.sheets.map((sheet) => {
    const { kind } = sheet;
    const followsRows = sentAs.settings.format === format.settings.format && !readsOtherRecords(sheet);
    const sides = {
      sheet,
      mayDiffer: followsRows ? roster.changed.includes(kind, sql`n.id`) : sql`true`,
      wasSent: sendsKind(sentAs, kind),
      isSameSentId: sql`${format.sentId(kind, 'n')} = ${sentAs.sentId(kind, 'o')}`,
    };
    return compareSheet(roster, changes, sides, format.sheets.find((first) => first.kind === kind) === sheet);
  });
  return { changes, files, logins: loginChanges(roster, changes) };
}
