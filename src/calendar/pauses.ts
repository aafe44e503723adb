import type { Day } from './dates.js';

export interface Pause {
  from: Day;
  /** The first day of sending again. */
  until: Day;
  /** Upload all the same, for Savvas's dry run. */
  send: boolean;
}

export function pauseOn(pauses: Pause[], day: Day): Pause | undefined {
  return pauses.find(({ from, until }) => from <= day && day < until);
}

/** Whether a pause has ended after one day and by another. */
export function pauseEndedBetween(pauses: Pause[], after: Day, by: Day): boolean {
  return pauses.some(({ until }) => after < until && until <= by);
}
