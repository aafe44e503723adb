/** What reading an export takes in either format: typed values, one date order, and rows as events. */
import { schoolYearEnd } from '../calendar/school-years.js';
import type { Draft, SourceKind } from '../roster/records.js';
import type { Page, SourceEvent } from '../source/connector.js';
import { ConnectorError } from '../support/errors.js';
import { dateOrderOf, readBoolean, readChoice, readDay, readList, type DateOrder } from './cells.js';
import { holdsSeveral, type Column, type Table } from './columns.js';
import type { FileSet } from './file-set.js';
import { FileError } from './input-file.js';
import { readSheet, type SheetRow } from './spreadsheet.js';

export type Values = SheetRow['values'];

/** EasyBridge wants these columns, but an export may lack them: they have a default, or come from elsewhere. */
const DISPENSABLE = new Set(
  'enabledUser userIds classType vendorId applicationId staff_number student_number section_number school_year'.split(
    ' ',
  ),
);
const ISO_DAY = /^\d{4}-\d\d-\d\d$/;
const DAYS_REMEMBERED = 10_000;
const SET_DATE_ORDER = 'Set source.dateOrder to month-first or day-first, or export dates as YYYY-MM-DD.';

/** Why one row can't become a record. */
export class RowFault {
  constructor(readonly reason: string) {}
}

function readValue(text: string, { type, choices }: Column): string {
  if (type === 'boolean') return readBoolean(text);
  return choices ? readChoice(text, choices) : text;
}

/** The fields that a row's columns hold directly. */
export function fieldsOf<K extends SourceKind>(table: Table, values: Values): Draft<K> {
  const record: Record<string, string | string[]> = {};
  for (const column of table.columns) {
    if (!column.field) continue;
    const text = values[column.name] ?? '';
    record[column.field] = holdsSeveral(column) ? readList(text) : column.type === 'year' ? schoolYearEnd(text) : text;
  }
  return record as Draft<K>;
}

export class ExportReader {
  private order: DateOrder | undefined;
  private readonly days = new Map<string, string>();

  constructor(
    readonly files: FileSet,
    private readonly tables: Table[],
    private readonly options: { dateOrder?: DateOrder; signal?: AbortSignal },
  ) {
    this.order = options.dateOrder;
  }

  requireFiles(tables: Table[]): void {
    const missing = tables.map((table) => table.file).filter((name) => !this.files.find(name));
    if (missing.length === 0) return;
    const fix = 'Export all the files again, and let the export finish before it is read.';
    throw new ConnectorError('file-missing', `${this.files.path} lacks ${missing.join(', ')}.`, fix);
  }

  private async *rawRows({ file: name, columns }: Table): AsyncGenerator<SheetRow[]> {
    const file = this.files.find(name);
    if (!file) return;
    const names = (keep: (column: Column) => unknown): string[] => columns.filter(keep).map((column) => column.name);
    const options = {
      columns: names(() => true),
      required: names((column) => column.required && !DISPENSABLE.has(column.name)),
      ids: names(({ type }) => type === 'id' || type === 'ids'),
    };
    for await (const rows of readSheet(file, options)) {
      this.options.signal?.throwIfAborted();
      yield rows;
    }
  }

  /** Looks through the whole export for a date such as 8/17/2026, which tells how to read 1/2/2027. */
  private async findDateOrder(): Promise<DateOrder | undefined> {
    for (const table of this.tables) {
      const dates = table.columns.filter((column) => column.type === 'date');
      if (dates.length === 0) continue;
      for await (const rows of this.rawRows(table)) {
        const texts = new Set(rows.flatMap(({ values }) => dates.map(({ name }) => values[name] ?? '')));
        const order = [...texts].map(dateOrderOf).find((one) => one && one !== 'unknown');
        if (order) return order as DateOrder;
      }
    }
    return undefined;
  }

  private async learnDay(text: string, place: FileError['place']): Promise<string> {
    const proved = this.options.dateOrder ? undefined : dateOrderOf(text);
    if (proved) this.order ??= proved === 'unknown' ? await this.findDateOrder() : proved;
    if (proved && !this.order) {
      const reason = `${text} could be month first or day first, and no date in the export tells which.`;
      throw new FileError('date-ambiguous', place, reason, SET_DATE_ORDER);
    }
    if (proved && proved !== 'unknown' && proved !== this.order) {
      const reason = `${text} is ${proved}, but other dates in the export are ${this.order}.`;
      throw new FileError('date-ambiguous', place, reason, `Correct the date. ${SET_DATE_ORDER}`);
    }
    if (this.days.size >= DAYS_REMEMBERED) this.days.clear();
    const day = readDay(text, this.order);
    this.days.set(text, day);
    return day;
  }

  /** A table's rows, with dates, booleans and choices in their standard spelling. A file that is absent has none. */
  async *rows(table: Table): AsyncGenerator<SheetRow[]> {
    const spelled = table.columns.filter((column) => column.type === 'boolean' || column.choices);
    const dates = table.columns.filter((column) => column.type === 'date').map((column) => column.name);
    for await (const rows of this.rawRows(table)) {
      for (const { line, values, fault } of rows) {
        if (fault) continue;
        for (const column of spelled) values[column.name] = readValue(values[column.name] ?? '', column);
        for (const column of dates) {
          const text = values[column];
          if (!text || ISO_DAY.test(text)) continue;
          values[column] = this.days.get(text) ?? (await this.learnDay(text, { file: table.file, line, column }));
        }
      }
      yield rows;
    }
  }

  /** Each row as a record, or as unreadable. `toRecord` returns nothing for a row that is not active. */
  async *records<K extends SourceKind>(
    kind: K,
    table: Table,
    toRecord: (values: Values, line: number) => Draft<K> | RowFault | undefined,
    toId: (code: string) => string = (code) => code,
  ): AsyncGenerator<SourceEvent> {
    const idColumn = table.columns[0]?.name ?? '';
    for await (const rows of this.rows(table)) {
      const records: Draft<K>[] = [];
      for (const { line, values, fault } of rows) {
        const code = values[idColumn];
        const result = fault || !code ? new RowFault(fault ?? `${idColumn} is empty.`) : toRecord(values, line);
        const id = code && toId(code);
        if (result instanceof RowFault) {
          // The rest of a row that was broken in two can begin with a name, and an id may end up in a log.
          const isKnown = id && !(fault && /[\s#]/.test(id));
          yield {
            type: 'unreadable',
            kind,
            id: isKnown ? id : undefined,
            reason: `${table.file}, line ${line}: ${result.reason}`,
          };
        } else if (result && id) {
          result.id = id;
          records.push(result);
        }
      }
      if (records.length > 0) yield { type: 'page', kind, records } as Page;
    }
  }

  /** Reads a file that only adds to the records of another. A row that can't be read gets a notice. */
  async *details(
    kind: SourceKind,
    table: Table,
    take: (values: Values, line: number) => void,
  ): AsyncGenerator<SourceEvent> {
    for await (const rows of this.rows(table)) {
      for (const { line, values, fault } of rows) {
        if (fault) yield { type: 'notice', kind, message: `${table.file}, line ${line} was left out: ${fault}` };
        else take(values, line);
      }
    }
  }
}
