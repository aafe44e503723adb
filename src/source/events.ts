import type { Draft, SourceKind } from '../roster/records.js';
import { count } from '../support/text.js';
import type { Page, SourceEvent } from './connector.js';

const PAGE_SIZE = 1000;
const EXAMPLES = 5;

/** Records that had to be held, as pages. */
export function* pagesOf<K extends SourceKind>(kind: K, records: Draft<K>[]): Iterable<SourceEvent> {
  for (let start = 0; start < records.length; start += PAGE_SIZE) {
    yield { type: 'page', kind, records: records.slice(start, start + PAGE_SIZE) } as Page;
  }
}

/** One notice about some records, if there are any: "Left out: 2 schools (7, 9)." */
export function* noticeOf(kind: SourceKind, what: string, noun: string, ids: string[]): Iterable<SourceEvent> {
  const examples = ids.slice(0, EXAMPLES).join(', ') + (ids.length > EXAMPLES ? ', …' : '');
  if (ids.length > 0) yield { type: 'notice', kind, message: `${what}: ${count(ids.length, noun)} (${examples}).` };
}
