import type { Day } from '../../calendar/dates.js';
import type { SourceKind, SourceRecords } from '../../roster/records.js';
import type { SourceEvent } from '../connector.js';
import { meansDeleted } from '../deletions.js';
import { idOf, objectOf, Unreadable, unreadable } from '../values.js';
import type { Profile } from './profile.js';
import { READERS } from './records.js';

/** What one of the SIS's rows says. A row of another district or year has only its id. */
export interface Row {
  sourcedId: string;
  record?: SourceRecords[SourceKind];
  isDeleted?: boolean;
  /** Why it could not be read. */
  fault?: SourceEvent;
}

/** What a batch's rows say. */
export interface Contents {
  records: SourceRecords[SourceKind][];
  deletedIds: string[];
  /** Unreadable rows and notices. */
  events: SourceEvent[];
}

/** Pages wait for their turn, so their rows are read as they arrive: a record takes a third of its JSON's memory. */
export function readRows<K extends SourceKind>(profile: Profile, today: Day, kind: K, rows: unknown[]): Row[] {
  const [read, amend, { partition }] = [READERS[kind], profile.amend?.[kind], profile];
  return rows.map((given) => {
    const row = objectOf(given);
    const sourcedId = idOf(row.sourcedId);
    if (partition && partition.of(row, kind) !== partition.ours) return { sourcedId };
    if (meansDeleted(row.status)) return { sourcedId, isDeleted: true };
    let record: SourceRecords[K] | undefined;
    try {
      if (!sourcedId) throw new Unreadable('it has no usable sourcedId');
      record = read(sourcedId, row, today);
      amend?.(record, row);
      return { sourcedId, record };
    } catch (error) {
      return { sourcedId, fault: unreadable(kind, record?.id ?? sourcedId, error) };
    }
  });
}

export function contentsOf(kind: SourceKind, { rows, notice }: { rows: Row[]; notice?: string }): Contents {
  const contents: Contents = { records: [], deletedIds: [], events: [] };
  if (notice) contents.events.push({ type: 'notice', kind, message: notice });
  for (const { sourcedId, record, isDeleted, fault } of rows) {
    if (record) contents.records.push(record);
    else if (isDeleted) contents.deletedIds.push(sourcedId);
    else if (fault) contents.events.push(fault);
  }
  return contents;
}
