/** One reply's rows, or those of them that no earlier reply held. */
export interface Batch {
  /** All that the SIS sent, also those that are unreadable or unwanted. */
  rows: unknown[];
  /** One for each row: '' where it has none. */
  ids: string[];
  /** How many rows were asked for. */
  limit: number;
  /** The size of the whole list, if the server says. */
  total?: number;
  /** The reply's `next` link. */
  next?: URL;
  /** The rows were not where the page before had left them. */
  moved?: boolean;
  /** On the last batch of a list that is read by position: how long the list was when its end was seen. */
  finalLength?: number;
  /** On the last batch: the list stopped right after a full page, and would not show that page's last rows again. */
  endsEarly?: boolean;
}

/** A reading that may have missed rows. The message completes "The list could not be read whole: ". */
export class Incomplete extends Error {}

export const ROWS_MOVED = 'its rows moved too far between two pages';
export const SAME_ROWS = 'the SIS sends the same rows whichever page is asked for';

/** The batch with only the rows whose ids pass the test. */
export function keepRows<B extends Batch>(batch: B, keeps: (id: string, index: number) => boolean): B {
  const kept = batch.ids.map(keeps);
  const only = <T>(items: T[]): T[] => items.filter((_, index) => kept[index]);
  return kept.includes(false) ? { ...batch, ids: only(batch.ids), rows: only(batch.rows) } : batch;
}
