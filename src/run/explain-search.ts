import type { Roster } from '../roster/store.js';
import { RunReport } from './report.js';

export interface Hit {
  kind: 'users' | 'classes';
  id: string;
  name: string;
}

const NAMES = { users: `trim(givenName || ' ' || familyName)`, classes: 'title' };
const CODES = { users: ['identifier', 'email', 'username'], classes: ['code'] };
const KINDS = ['users', 'classes'] as const;

function plain(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').replaceAll('’', "'").toLowerCase();
}

function likeLiteral(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&');
}

/** The people and classes that some text names: by id, number or address if any does, else by the words of a name. */
export function searchRoster(roster: Roster, reportPath: string, text: string, limit: number): Hit[] {
  roster.db.function('plain', { deterministic: true }, (value) => plain(String(value)));
  const words = plain(text)
    .split(/[\s,]+/)
    .filter(Boolean)
    .slice(0, 10);
  const params = {
    text,
    lower: text.toLowerCase(),
    limit,
    ...Object.fromEntries(words.map((word, at) => [`word${at}`, `%${likeLiteral(word)}%`])),
  };
  const find = (where: (kind: Hit['kind']) => string): Hit[] =>
    KINDS.flatMap((kind) =>
      roster.all<Hit>(
        `SELECT '${kind}' AS kind, id, ${NAMES[kind]} AS name FROM ${kind} WHERE ${where(kind)} LIMIT :limit`,
        params,
      ),
    );
  // Calling out of SQLite is slow, so only names with an accent, which take more bytes than letters, pay for it.
  const hasWords = (name: string): string =>
    words
      .map(
        (_, at) => `iif(length(${name}) = octet_length(${name}), ${name}, plain(${name})) LIKE :word${at} ESCAPE '\\'`,
      )
      .join(' AND ') || 'false';
  const sourceSaid = `said <> '' AND instr(lower(said), json_quote(:lower))`;

  /** A record that is gone, or could not be read, has no row. */
  function rowless(): Hit[] {
    const byId = roster.all<Hit>(
      `SELECT kind, id, '' AS name FROM dispositions WHERE kind IN ('users', 'classes') AND id = :text`,
      params,
    );
    const report = RunReport.open(reportPath);
    try {
      const deleted = `SELECT kind, id, name FROM changes WHERE file IN ('users.csv', 'classes.csv', 'STUDENT.txt', 'STAFF.txt', 'PIF_SECTION.txt') AND change = 'deleted'`;
      report?.db.function('plain', { deterministic: true }, (value) => plain(String(value)));
      return [
        ...byId,
        ...(report?.all<Hit>(`${deleted} AND (id = :text OR ${hasWords('name')}) LIMIT :limit`, params) ?? []),
      ];
    } finally {
      report?.close();
    }
  }

  const searches = [
    (): Hit[] => find((kind) => (kind === 'users' ? 'id = :text OR loginKey = :lower' : 'id = :text')),
    (): Hit[] =>
      /\s/.test(text) ? [] : find((kind) => CODES[kind].map((field) => `${field} = :text COLLATE NOCASE`).join(' OR ')),
    (): Hit[] => [...find((kind) => `${hasWords(NAMES[kind])} OR ${sourceSaid}`), ...rowless()],
  ];
  for (const search of searches) {
    const hits = [...new Map(search().map((hit) => [`${hit.kind}:${hit.id}`, hit])).values()];
    const isExact = (hit: Hit): number => Number(plain(hit.name) === plain(text));
    if (hits.length > 0) return hits.sort((a, b) => isExact(b) - isExact(a) || a.name.localeCompare(b.name));
  }
  return [];
}
