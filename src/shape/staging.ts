import type { Statement } from 'better-sqlite3';
import { Database } from '../roster/database.js';
import type { FindingCode } from '../roster/findings.js';
import { NOUNS, SOURCE_FIELDS, SOURCE_KINDS, type Stored } from '../roster/kinds.js';
import type { Draft, SourceKind } from '../roster/records.js';
import { columns } from '../roster/sql.js';
import type { SourceEvent } from '../source/connector.js';
import { ConnectorError } from '../support/errors.js';
import { formatNumber } from '../support/text.js';
import { normalisers, type Incoming, type NormaliseSettings, type Normalisers } from './normalise.js';

const MAX_FIELD_LENGTH = 10_000;
const CONTROL = /[\p{Cc}\u2028\u2029]/u;
const CONTROLS = /[\p{Cc}\u2028\u2029]+/gu;

function clean(value: string): string {
  return (CONTROL.test(value) ? value.replace(CONTROLS, ' ') : value).trim();
}

type Value = string | string[] | undefined;

/** How a field's value is stored. Ids are never altered, and a list's items can't hold its separator. */
function readerOf(field: string): (value: Value) => string {
  const isText = ['federatedId', 'vendorId', 'vendorResourceId'].includes(field);
  if (/^(id|legacyCode)$|Id$/.test(field) && !isText) return (id) => (id as string | undefined) ?? '';
  if (field.endsWith('Ids')) return (ids) => [...new Set(ids)].filter(Boolean).join(',');
  return (value) => {
    if (value === undefined || value === '') return '';
    if (typeof value === 'string') return clean(value);
    return value
      .map((item) => clean(item.replace(/, ?/g, ' ')))
      .filter(Boolean)
      .join(',');
  };
}

/** A pull as it arrives: unsorted, with its repeats, and with what could not be read. */
export class Staging extends Database {
  readonly #normalisers: Normalisers;
  readonly #inserts = new Map<SourceKind, Statement>();
  readonly #trouble: Statement;

  constructor(path: string, settings: NormaliseSettings) {
    super(path, 'create');
    this.#normalisers = normalisers(settings);
    // Rows are only appended, so a large cache would be wasted.
    this.exec('PRAGMA cache_size = -2048; CREATE TABLE troubles (kind, id, code, detail)');
    for (const kind of SOURCE_KINDS) {
      const fields = [...SOURCE_FIELDS[kind], 'said'];
      this.exec(`CREATE TABLE ${kind} (${fields.map((field) => `${columns([field])} TEXT`).join(', ')})`);
      this.#inserts.set(kind, this.db.prepare(`INSERT INTO ${kind} VALUES (${fields.map(() => '?').join(', ')})`));
    }
    this.#trouble = this.db.prepare('INSERT INTO troubles VALUES (?, ?, ?, ?)');
  }

  take(event: SourceEvent): void {
    const { kind } = event;
    if (event.type === 'page') this.transaction(() => this.#add(kind, event.records));
    else if (event.type === 'unreadable') this.note(kind, event.id ?? '', 'unreadable', event.reason);
    else if (event.type === 'notice') this.note(kind, event.id ?? '', 'source-notice', event.message);
    else this.exec(`DELETE FROM ${kind}; DELETE FROM troubles WHERE kind = '${kind}'`);
  }

  /** Keeps a finding until there is a roster to hold it. */
  note(kind: SourceKind, id: string, code: FindingCode, detail: string): void {
    this.#trouble.run(kind, id, code, clean(detail).slice(0, 500));
  }

  #add<K extends SourceKind>(kind: K, drafts: Draft<K>[]): void {
    const fields = SOURCE_FIELDS[kind] as unknown as (keyof Stored<K> & string)[];
    const readers = fields.map((field) => ({ field, read: readerOf(field) }));
    const normalise = this.#normalisers[kind] as ((record: Incoming<K>) => void) | undefined;
    const insert = this.#inserts.get(kind);
    for (const draft of drafts) {
      const row = {} as Stored<K>;
      for (const { field, read } of readers) {
        const value = read((draft as Record<string, Value>)[field]);
        if (value.length > MAX_FIELD_LENGTH) throw tooLong(kind, draft.id, field);
        (row as Record<string, string>)[field] = value;
      }
      if (draft.id.trim() === '') {
        this.note(kind, '', 'unreadable', 'it has no id');
      } else if (CONTROL.test(draft.id)) {
        this.note(kind, draft.id, 'bad-id', 'the id holds a line break or another control character');
      } else {
        let said: object | undefined;
        const change = (field: keyof Stored<K>, value: string): void => {
          if (row[field] !== value) said = { [field]: row[field], ...said };
          (row as Record<typeof field, string>)[field] = value;
        };
        normalise?.({ draft, row, change, warn: (code, detail) => this.note(kind, draft.id, code, detail) });
        insert?.run(
          fields.map((field) => row[field]),
          said ? JSON.stringify(said) : '',
        );
      }
    }
  }
}

function tooLong(kind: SourceKind, id: string, field: string): ConnectorError {
  return new ConnectorError(
    'field-too-long',
    `The ${field} of ${NOUNS[kind][0]} ${clean(id.slice(0, 60))} is longer than ${formatNumber(MAX_FIELD_LENGTH)} characters, which no real value is.`,
    'Shorten it in the SIS, or check that the source is a roster at all.',
  );
}
