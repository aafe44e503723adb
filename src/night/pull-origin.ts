import type { Config } from '../config/schema.js';
import type { Database, Statement, TempTable } from '../roster/database.js';
import { SOURCE_KINDS } from '../roster/kinds.js';
import type { Draft, SourceKind } from '../roster/records.js';
import { sql } from '../roster/sql.js';
import type { SourceEvent } from '../source/connector.js';
import { hasControl, readerOf } from '../steps/load/field-readers.js';
import { loginPartsReader, userIdTypes } from '../steps/load/replay.js';

/** What a pull stores beside its rows, so that it can be staged again under another configuration. */
export interface Origin {
  /** The run that read the SIS. */
  run: string;
  sourceHash?: string;
  schoolYear?: number;
  sourceProducts: boolean;
  preferredNames?: boolean;
  userIdTypes: string[];
  /** Each kind's last row that the source gave. Those after it are additions. */
  lastRows: Record<SourceKind, number>;
  /** What the source had to say, and the records that never became rows. */
  remarks: SourceEvent[];
}

export function originOf(pull: Database): Origin {
  return JSON.parse(pull.column(sql`SELECT json FROM origin`)[0] ?? '') as Origin;
}

const readId = readerOf('id');

function hasNoUsableId(id: string): boolean {
  return !id || readId(id).trim() === '' || hasControl(id);
}

/** Notes a pull's origin while it is being staged. */
export class OriginWriter {
  #remarks: SourceEvent[] = [];
  readonly #partsOf: ReturnType<typeof loginPartsReader>;
  /** These wait outside the pull until it is known who is a family member. */
  readonly #loginParts: TempTable<'id' | 'json'>;
  readonly #addLoginParts: Statement;

  constructor(
    private readonly pull: Database,
    private readonly config: Config,
  ) {
    this.#partsOf = loginPartsReader(config.users);
    this.#loginParts = pull.tempTable(['id', 'json'], 1);
    this.#addLoginParts = pull.prepare(sql`INSERT OR IGNORE INTO ${this.#loginParts} VALUES (?, ?)`);
    pull.exec(
      sql`CREATE TABLE origin (json TEXT); CREATE TABLE loginParts (id TEXT PRIMARY KEY, json TEXT) WITHOUT ROWID`,
    );
  }

  take(event: SourceEvent): void {
    if (event.type === 'unreadable' || event.type === 'notice') this.#remarks.push(event);
    else if (event.type === 'page') this.#takePage(event);
    else {
      this.#remarks = this.#remarks.filter(({ kind }) => kind !== event.kind);
      if (event.kind === 'users') this.pull.exec(sql`DELETE FROM ${this.#loginParts}`);
    }
  }

  #takePage({ kind, records }: Extract<SourceEvent, { type: 'page' }>): void {
    for (const { id } of records)
      if (hasNoUsableId(id)) this.#remarks.push({ type: 'page', kind, records: [{ id }] } as SourceEvent);
    if (kind !== 'users') return;
    this.pull.transaction(() => {
      for (const draft of records as Draft<'users'>[]) {
        const json = JSON.stringify(this.#partsOf(draft));
        if (json !== '{}') this.#addLoginParts.run(draft.id, json);
      }
    });
  }

  lastRows(): Origin['lastRows'] {
    const lastRow = (kind: SourceKind): number => this.pull.column<number>(sql`SELECT max(rowid) FROM ${kind}`)[0] ?? 0;
    return Object.fromEntries(SOURCE_KINDS.map((kind) => [kind, lastRow(kind)])) as Origin['lastRows'];
  }

  /** Marks the pull as complete. */
  finish(known: Pick<Origin, 'run' | 'sourceHash' | 'lastRows'>): void {
    const { pull, config } = this;
    // Nothing is stored of family members, whose rows are blank. With `+`, users are read only if there are parts.
    pull.exec(
      sql`INSERT INTO loginParts SELECT * FROM ${this.#loginParts} WHERE +id IN (SELECT id FROM users WHERE enabled <> '')`,
    );
    const origin: Origin = {
      ...known,
      schoolYear: config.scope.schoolYear,
      sourceProducts: config.sourceProducts,
      preferredNames: config.users.preferredNames,
      userIdTypes: userIdTypes(config.users),
      remarks: this.#remarks,
    };
    pull.run(sql`INSERT INTO origin VALUES (:json)`, { json: JSON.stringify(origin) });
  }
}
