import type { TempTable } from './database.js';
import type { Field, Kind } from './kinds.js';

/** SQL made of our own constants. Outside text is always bound as a parameter, never spliced. */
export type Sql = string & { readonly isSql: true };

/** `main` is the roster being built, and `base` the one that it is built on or compared with. */
export type Schema = 'main' | 'base';

/** The short names that tables get in a statement. */
export type Alias = 'b' | 'c' | 'd' | 'e' | 'f' | 'l' | 'm' | 'n' | 'o' | 'p' | 'r' | 's' | 't' | 'u';

/** Takes only fragments and known names, so that a misspelt kind or field fails to compile. */
export function sql(
  texts: TemplateStringsArray,
  ...parts: (Sql | Kind | Field | Schema | Alias | TempTable | number | boolean)[]
): Sql {
  return texts.reduce((all, text, at) => `${all}${String(parts[at - 1])}${text}`) as Sql;
}

export function join(parts: readonly Sql[], separator: ' ' | ', ' | ' OR ' | ' AND ' | ' UNION ' = ', '): Sql {
  return parts.join(separator) as Sql;
}

/** One of our own constants, as an SQL value. */
export function literal(value: string): Sql {
  return `'${value.replaceAll("'", "''")}'` as Sql;
}

export function literals(values: readonly string[]): Sql {
  return sql`(${join(values.map(literal))})`;
}

/** A field's column, quoted because `primary` is a keyword. */
export function column(field: Field, table?: Alias): Sql {
  return table ? sql`${table}."${field}"` : sql`"${field}"`;
}

export function columns(fields: readonly Field[], table?: Alias): Sql {
  return join(fields.map((field) => column(field, table)));
}

/** A table with a row for each `value` of a comma-joined list; an empty list gives one empty value. */
export function items(list: Sql | Field): Sql {
  return sql`json_each('[' || replace(json_quote(${list}), ',', '","') || ']')`;
}

export function firstItem(list: Sql | Field): Sql {
  return sql`substr(${list}, 1, instr(${list} || ',', ',') - 1)`;
}

/** The first school of a person's `orgIds`. Many a SIS lists the district before it. */
export function homeSchool(orgIds: Sql, schema: Schema): Sql {
  const schools = sql`SELECT value FROM ${items(orgIds)} WHERE value IN (SELECT id FROM ${schema}.orgs WHERE type = 'school')`;
  return sql`iif(instr(${orgIds}, ',') = 0, ${orgIds}, coalesce((${schools} ORDER BY key LIMIT 1), ${firstItem(orgIds)}))`;
}

export function hasItem(list: Sql | Field, item: Sql): Sql {
  return sql`instr(',' || ${list} || ',', ',' || ${item} || ',')`;
}

/** The ids of one kind that are, so far, to be sent. */
export function sentIds(kind: Kind, schema: Schema = 'main'): Sql {
  return sql`(SELECT id FROM ${schema}.${kind} WHERE sent)`;
}

export const SENT_SCHOOLS = sql`(SELECT id FROM main.orgs WHERE sent AND type = 'school')`;

/** The ids that a link may name. */
export function linkTargets({ target, school }: { target: Kind; school?: boolean }): Sql {
  return school ? SENT_SCHOOLS : sentIds(target);
}

/**
 * A condition on a list field, worked out once for each distinct `list`: few differ, however many records there are.
 * It is right only for the records that meet `among`.
 */
export function listWhere(kind: Kind, field: Field, condition: Sql, among = sql`true`): Sql {
  // `LIMIT -1` stops SQLite from flattening the subquery, which would test every record after all.
  return sql`${field} IN (SELECT list FROM (SELECT DISTINCT ${field} AS list FROM main.${kind} WHERE ${among} LIMIT -1) WHERE ${condition})`;
}

/** Whether any id of `list`, in `listWhere`, meets a condition on `value`. */
export function anyItem(condition: Sql): Sql {
  return sql`EXISTS (SELECT 1 FROM ${items(sql`list`)} WHERE ${condition})`;
}

/** A record's `sourceValues`, with a field's present value added unless the source's is there already. */
export function remembering(field: Field): Sql {
  return sql`json_insert(coalesce(nullif(sourceValues, ''), '{}'), '$.${field}', "${field}")`;
}

/** A value of the record that an id names: tonight's, or else the baseline's. */
export function lookUp<K extends Kind>(kind: K, value: Sql | Field<K>, id: Sql | Field): Sql {
  const from = (schema: Schema): Sql => sql`(SELECT nullif(${value}, '') FROM ${schema}.${kind} WHERE id = ${id})`;
  return sql`coalesce(${from('main')}, ${from('base')}, '')`;
}

/** A pattern for `LIKE … ESCAPE '\'` that finds some text anywhere, taking its `%` and `_` as they are. */
export function containing(text: string): string {
  return `%${text.replace(/[\\%_]/g, '\\$&')}%`;
}
