import type { Day } from './dates.js';

/** The year in which a school year ends, from `2027`, `2026-2027` or `2026/27`. Anything else is returned as it is. */
export function schoolYearEnd(text: string): string {
  const range = /^(\d{4})\s*[-–/]\s*(\d\d|\d{4})$/.exec(text);
  if (!range) return text;
  const next = String(Number(range[1]) + 1);
  return next.endsWith(range[2] ?? '') ? next : text;
}

/** The school year of a day, where nothing better is known: a new one begins in July. */
export function schoolYearOf(day: Day): number {
  return Number(day.slice(0, 4)) + (day.slice(5) >= '07' ? 1 : 0);
}

/** 2027 as "2026–27". */
export function schoolYearName(endYear: number): string {
  return `${endYear - 1}–${String(endYear).slice(2)}`;
}
