import { Database, type Statement } from '../../roster/database.js';
import type { FindingCode } from '../../roster/findings.js';
import { SOURCE_FIELDS, SOURCE_KINDS, type Field } from '../../roster/kinds.js';
import type { Draft, SourceKind } from '../../roster/records.js';
import type { SourceEvent } from '../../source/connector.js';
import { clean, hasControl, recordReader, type RecordReader } from './field-readers.js';
import { normalisers, type Normalisers, type NormaliseSettings } from './normalise.js';

const ROWS_AT_ONCE = 25;

/** A pull as it arrives: unsorted, with its repeats, and with what could not be read. */
export class Staging extends Database {
  readonly #normalisers: Normalisers;
  readonly #readers = new Map<SourceKind, RecordReader>();
  readonly #inserts = new Map<string, Statement>();
  readonly #trouble: Statement;

  constructor(path: string, settings: NormaliseSettings, mode: 'create' | 'join' = 'create') {
    super(path, mode);
    this.#normalisers = normalisers(settings);
    const meansEmpty = settings.asUploaded ? () => false : undefined;
    for (const kind of SOURCE_KINDS) this.#readers.set(kind, recordReader(kind, meansEmpty));
    // Rows are only appended, so a large cache would be wasted.
    this.exec('PRAGMA cache_size = -2048');
    // What a restart takes back must not linger in the file, where `forget` would not find it.
    this.exec('PRAGMA secure_delete = ON');
    if (mode === 'create') this.#createTables();
    this.#trouble = this.db.prepare('INSERT INTO troubles VALUES (?, ?, ?, ?)');
    for (const notice of settings.directory?.notices ?? []) this.note('users', '', 'file-notice', notice);
  }

  #createTables(): void {
    this.exec('CREATE TABLE troubles (kind, id, code, detail)');
    for (const kind of SOURCE_KINDS) {
      const fields = [...SOURCE_FIELDS[kind], 'sourceValues'];
      this.exec(`CREATE TABLE ${kind} (${fields.map((field) => `"${field}" TEXT`).join(', ')})`);
    }
  }

  take(event: SourceEvent): void {
    const { kind } = event;
    if (event.type === 'page') this.transaction(() => this.#add(kind, event.records));
    else if (event.type === 'unreadable') this.note(kind, event.id ?? '', 'unreadable', event.reason);
    else if (event.type === 'notice') this.note(kind, event.id ?? '', event.code ?? 'source-notice', event.message);
    else this.exec(`DELETE FROM ${kind}; DELETE FROM troubles WHERE kind = '${kind}'`);
  }

  /** Keeps a finding until there is a roster to hold it. */
  note(kind: SourceKind, id: string, code: FindingCode, detail: string): void {
    this.#trouble.run(kind, id, code, clean(detail).slice(0, 500));
  }

  #add(kind: SourceKind, drafts: Draft<SourceKind>[]): void {
    const fields: readonly Field[] = SOURCE_FIELDS[kind];
    const normalise = this.#normalisers[kind] as ((record: Arrival) => void) | undefined;
    const read = this.#readers.get(kind) as RecordReader;
    let values: string[] = [];
    for (const draft of drafts) {
      const record = new Arrival(this, kind, draft, read(draft));
      if (record.row.id?.trim() === '') {
        this.note(kind, '', 'unreadable', 'it has no id');
      } else if (hasControl(draft.id)) {
        this.note(kind, draft.id, 'bad-id', 'the id holds a line break or another control character');
      } else {
        normalise?.(record);
        for (const field of fields) values.push(record.row[field] as string);
        values.push(record.sourceValues ? JSON.stringify(record.sourceValues) : '');
      }
      if (values.length === ROWS_AT_ONCE * (fields.length + 1)) {
        this.#insert(kind, values);
        values = [];
      }
    }
    if (values.length > 0) this.#insert(kind, values);
  }

  /** Many rows to a statement, since each call into SQLite costs more than the row does. */
  #insert(kind: SourceKind, values: string[]): void {
    const width = SOURCE_FIELDS[kind].length + 1;
    const key = `${kind} ${values.length}`;
    let insert = this.#inserts.get(key);
    if (!insert) {
      const rows = Array(values.length / width).fill(`(${Array(width).fill('?').join(', ')})`);
      this.#inserts.set(key, (insert = this.db.prepare(`INSERT INTO ${kind} VALUES ${rows.join(', ')}`)));
    }
    insert.run(...values);
  }
}

/** A record of any kind, as its normaliser sees it. */
class Arrival {
  sourceValues: Record<string, string> | undefined;

  constructor(
    private readonly staging: Staging,
    private readonly kind: SourceKind,
    readonly draft: Draft<SourceKind>,
    readonly row: Record<string, string>,
  ) {}

  change(field: string, value: string): void {
    if (this.row[field] === value) return;
    (this.sourceValues ??= {})[field] ??= this.row[field] as string;
    this.row[field] = value;
  }

  warn(code: FindingCode, detail: string): void {
    this.staging.note(this.kind, this.draft.id, code, detail);
  }
}
