import type { Kind, Link } from './kinds.js';

/** Column names, quoted because `primary` is a keyword. */
export function columns(fields: readonly string[], table?: string): string {
  return fields.map((field) => `${table ? `${table}.` : ''}"${field}"`).join(', ');
}

/** A list of our own constants. Outside text is always bound, never spliced. */
export function literals(values: readonly string[]): string {
  return `(${values.map((value) => `'${value}'`).join(', ')})`;
}

/** A table with a row for each `value` of a comma-joined list; an empty list gives one empty value. */
export function items(list: string): string {
  return `json_each('[' || replace(json_quote(${list}), ',', '","') || ']')`;
}

export function firstItem(list: string): string {
  return `substr(${list}, 1, instr(${list} || ',', ',') - 1)`;
}

export function hasItem(list: string, item: string): string {
  return `instr(',' || ${list} || ',', ',' || ${item} || ',')`;
}

/** The ids of one kind that are, so far, to be sent. */
export function sentIds(kind: Kind, schema = 'main'): string {
  return `(SELECT id FROM ${schema}.${kind} WHERE sent)`;
}

export const SENT_SCHOOLS = `(SELECT id FROM main.orgs WHERE sent AND type = 'school')`;

/** The ids that a link may name. */
export function linkTargets({ target, school }: Link): string {
  return school ? SENT_SCHOOLS : sentIds(target);
}

/** The ids of one kind whose disposition meets a condition. */
export function markedIds(kind: Kind, condition = 'true'): string {
  return `(SELECT id FROM main.dispositions WHERE kind = '${kind}' AND ${condition})`;
}

/** A condition on a list field, worked out once for each distinct `list`: few differ, however many records there are. */
export function listWhere(kind: Kind, field: string, condition: string): string {
  return `${field} IN (SELECT list FROM (SELECT DISTINCT ${field} AS list FROM main.${kind} LIMIT -1) WHERE ${condition})`;
}

/** Whether any id of `list`, in `listWhere`, meets a condition on `value`. */
export function anyItem(condition: string): string {
  return `EXISTS (SELECT 1 FROM ${items('list')} WHERE ${condition})`;
}

/** A record's `said`, with a field's present value added unless the source's is there already. */
export function remembering(field: string): string {
  return `json_insert(coalesce(nullif(said, ''), '{}'), '$.${field}', "${field}")`;
}

/** A column of the record that an id names: tonight's, or else the baseline's. */
export function lookUp(kind: Kind, column: string, id: string): string {
  const from = (schema: string): string => `(SELECT nullif(${column}, '') FROM ${schema}.${kind} WHERE id = ${id})`;
  return `coalesce(${from('main')}, ${from('base')}, '')`;
}

/** A pattern for `LIKE … ESCAPE '\'` that finds some text anywhere, taking its `%` and `_` as they are. */
export function containing(text: string): string {
  return `%${text.replace(/[\\%_]/g, '\\$&')}%`;
}
