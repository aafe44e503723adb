import { existsSync } from 'node:fs';
import { Database, type Params } from '../roster/database.js';
import { causeWords } from '../roster/dispositions.js';
import type { Change, Finding } from './summary.js';

export interface Paging {
  limit?: number;
  offset?: number;
}

export interface ChangeFilter {
  file?: string;
  change?: Change['change'];
  /** Part of a name, school or id. */
  search?: string;
}

export interface FindingFilter {
  code?: string;
  search?: string;
}

type ChangeRow = Omit<Change, 'fields'> & { fields: string };

function where({ search, ...equal }: ChangeFilter | FindingFilter): [string, Params] {
  const given = Object.entries(equal).filter(([, value]) => value);
  const tests = given.map(([column]) => `${column} = :${column}`);
  // LIKE is quick but knows the case of ASCII alone.
  const isAscii = /^[ -~]*$/.test(search ?? '');
  const has = (column: string): string => `${isAscii ? column : `fold(${column})`} LIKE :search ESCAPE '\\'`;
  if (search) tests.push(`(${['name', 'school', 'id'].map(has).join(' OR ')})`);
  const pattern = `%${search?.toLowerCase().replace(/[\\%_]/g, '\\$&')}%`;
  return [tests.join(' AND ') || 'true', { ...Object.fromEntries(given), search: pattern }];
}

/** One run's changes and findings, by name. Lists come sorted by file or code, then by name. */
export class RunReport extends Database {
  /** Undefined once the run is pruned, or if it failed before it had a report. The caller closes it. */
  static open(path: string): RunReport | undefined {
    return existsSync(path) ? new RunReport(path, 'read') : undefined;
  }

  *changes({ file, change, search }: ChangeFilter = {}, { limit = -1, offset = 0 }: Paging = {}): Generator<Change> {
    const [tests, params] = where({ file, change, search });
    const select = `SELECT file, kind, id, change, name, school, cause, fields FROM changes WHERE ${tests}
      ORDER BY file, change, name, id LIMIT :limit OFFSET :offset`;
    for (const row of this.each<ChangeRow>(select, { ...params, limit, offset })) {
      yield {
        ...row,
        cause: row.cause && causeWords(row.cause),
        fields: JSON.parse(row.fields || '{}') as Change['fields'],
      };
    }
  }

  findings({ code, search }: FindingFilter = {}, { limit = -1, offset = 0 }: Paging = {}): IterableIterator<Finding> {
    const [tests, params] = where({ code, search });
    const select = `SELECT code, kind, id, name, school, detail, outcome FROM findings WHERE ${tests}
      ORDER BY code, name, kind, id, detail LIMIT :limit OFFSET :offset`;
    return this.each(select, { ...params, limit, offset });
  }
}

/** A change in words: each column's old and new value, or why the record is deleted or carried. */
export function describeChange({ fields, cause }: Change): string {
  const values = Object.entries(fields).map(
    ([column, [before, after]]) => `${column}: ${before || '(empty)'} → ${after || '(empty)'}`,
  );
  return [...values, cause].filter(Boolean).join('; ');
}
