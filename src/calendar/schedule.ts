import { createRequire } from 'node:module';
import type * as NodeCron from 'node-cron';
import { MS_PER_DAY } from './dates.js';

/** Far enough to reach a 29 February. */
const MOST_DAYS = 8 * 366;

interface Pattern {
  /** Milliseconds after midnight, ascending. */
  times: number[];
  /** Takes a wall-clock time, written as if it were UTC. */
  matches(wall: number): boolean;
}

const patterns = new Map<string, Pattern>();
const formats = new Map<string, Intl.DateTimeFormat>();

/** Loaded on first use, since every command reads the configuration and few need the schedule. */
function nodeCron(): typeof NodeCron {
  return createRequire(import.meta.url)('node-cron') as typeof NodeCron;
}

function patternOf(expression: string): Pattern {
  const known = patterns.get(expression);
  if (known) return known;
  const { hour, minute, second } = nodeCron().parse(expression);
  // The task is never started: node-cron's own timer skips a time that daylight saving removes, and a late one.
  const task = nodeCron().createTask(expression, () => undefined, { timezone: 'UTC' });
  const times = hour.flatMap((h) => minute.flatMap((m) => second.map((s) => (h * 3600 + m * 60 + s) * 1000)));
  const pattern = { times: times.sort((a, b) => a - b), matches: (wall: number) => task.match(new Date(wall)) };
  patterns.set(expression, pattern);
  return pattern;
}

/** What the district's clocks show at an instant, to the second, written as if it were UTC. */
function wallClock(timeZone: string, instant: number): number {
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('en-US', { timeZone, dateStyle: 'medium', timeStyle: 'medium', hourCycle: 'h23' });
  formats.set(timeZone, format);
  const parts = Object.fromEntries(format.formatToParts(instant).map(({ type, value }) => [type, value]));
  return Date.parse(`${parts.day} ${parts.month} ${parts.year} ${parts.hour}:${parts.minute}:${parts.second} UTC`);
}

/** When the clocks first reach a time: a repeated one counts once, and a skipped one falls on the change itself. */
function instantOf(timeZone: string, wall: number): number {
  const guesses = [wall - MS_PER_DAY, wall + MS_PER_DAY].map((near) => wall - (wallClock(timeZone, near) - near));
  let [early, late] = [Math.min(...guesses), Math.max(...guesses)];
  if (wallClock(timeZone, early) >= wall) return early;
  while (late - early > 1000) {
    const middle = early + Math.floor((late - early) / 2000) * 1000;
    if (wallClock(timeZone, middle) >= wall) late = middle;
    else early = middle;
  }
  return late;
}

function findSlot(expression: string, timeZone: string, after: Date): Date | undefined {
  const { times, matches } = patternOf(expression);
  const from = wallClock(timeZone, after.getTime());
  const midnight = Math.floor(from / MS_PER_DAY) * MS_PER_DAY;
  for (let day = midnight; day < midnight + MOST_DAYS * MS_PER_DAY; day += MS_PER_DAY) {
    if (!matches(day + (times[0] ?? 0))) continue;
    for (const time of times) {
      const instant = day + time > from ? instantOf(timeZone, day + time) : 0;
      if (instant > after.getTime()) return new Date(instant);
    }
  }
  return undefined;
}

/** Why a cron expression can't be used, in words that follow its key. Undefined if it can. */
export function scheduleFault(expression: string): string | undefined {
  const fields = expression.split(/\s+/);
  const form = 'five cron fields (minute, hour, day, month, weekday), as in "0 20 * * *", or six with seconds first';
  // node-cron would spell out a range of any length.
  if (fields.length < 5 || fields.length > 6 || /\d{3}/.test(expression)) return `should be ${form}`;
  const [fault] = nodeCron().validateDetailed(expression).errors;
  if (fault) return `has a wrong ${fault.field.replace(/[A-Z]/g, ' $&').toLowerCase()}; it should be ${form}`;
  // Classic cron runs when either matches, node-cron when both do.
  if (![fields.at(-3), fields.at(-1)].some((field) => field === '*' || field === '?'))
    return 'names both days of the month and weekdays; put * for one of them';
  return findSlot(expression, 'UTC', new Date(0)) ? undefined : 'names a day that never comes';
}

/** The first slot of a valid schedule that is later than an instant. */
export function nextSlot({ schedule, timezone }: { schedule: string; timezone: string }, after: Date): Date {
  return findSlot(schedule, timezone, after) ?? new Date(after.getTime() + MOST_DAYS * MS_PER_DAY);
}

/** An instant as the district's people read it: 2027-03-14 20:00. */
export function localTime(timeZone: string, instant: Date | string): string {
  return new Date(wallClock(timeZone, new Date(instant).getTime())).toISOString().slice(0, 16).replace('T', ' ');
}
