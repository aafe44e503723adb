import { isDay } from '../calendar/dates.js';
import type { Draft } from '../roster/records.js';

/** The school-year session for a source that has only terms: it spans them, or without any, July to July. */
export function yearAround(id: string, year: number, terms: Draft<'sessions'>[]): Draft<'sessions'> {
  const days = terms
    .flatMap(({ startDate = '', endDate = '' }) => [startDate, endDate])
    .filter(isDay)
    .sort();
  const [startDate = `${year - 1}-07-01`, endDate = `${year}-07-01`] = [days[0], days.at(-1)];
  return { id, title: `${year - 1}-${year}`, type: 'schoolYear', startDate, endDate, schoolYear: String(year) };
}
