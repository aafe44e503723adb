/** One short story for each part of the guard, so that a quick run is sure to meet them all. */
import { test } from 'vitest';
import type { Story } from './story.js';
import { Telling } from './telling.js';

const event = (kind: string, size = 1, at = 'A') => ({ kind, at, pick: 0, size, nights: 99 });
const day = (after: number, ...events: object[]) => ({ after, events });
const USUAL = { format: 'oneroster', onHold: 'send-rest', start: '2026-10-05', habit: 'absent', keepsIds: true };

test.for([
  ['a class that vanishes for weeks stays', { days: [day(1, event('classesVanish')), day(25)] }],
  ['students whose loss is wrongly approved stay', { habit: 'careless', days: [day(1, event('studentsVanish', 12))] }],
  ['a class under a new id is the same class', { format: 'legacy', days: [day(1, event('newClassIds'))] }],
  ["a newcomer with a leaver's id gets an account of their own", { days: [day(1, event('idReused'))] }],
  ['swapped logins open no other account', { days: [day(1, event('loginSwappedWithTeacher'))] }],
  [
    'students whose disabling is withheld keep their logins',
    { days: [day(1, event('disabled', 12), event('loginsSlip', 12)), day(1)] },
  ],
  ['a loss by degrees is noticed', { days: [day(1, event('vanishByDegrees')), day(1), day(1), day(1)] }],
  ['wrong logins in bulk are noticed', { days: [day(1, event('loginsWrong', 12))] }],
  ['end dates in bulk are noticed', { days: [day(1, event('seatsEnd', 24))] }],
  ["one school's fault delays no other", { days: [day(1, event('schoolEmpties'), event('arrival', 1, 'B'))] }],
  [
    'the new year is not forgotten',
    { start: '2027-05-28', habit: 'careless', listsLastYear: true, days: [day(25), day(1), day(1), day(1)] },
  ],
  [
    'a rehearsed rollover is an ordinary night',
    { start: '2027-05-28', habit: 'careful', rehearses: true, days: [day(25), day(1), day(1), day(1)] },
  ],
  [
    'a school that vanishes on the first day gets its rehearsed classes',
    { start: '2027-05-28', habit: 'careful', rehearses: true, days: [day(25), day(1), day(1, event('schoolEmpties'))] },
  ],
  [
    'classes that return make up for no others that go',
    {
      start: '2027-01-17',
      habit: 'careless',
      days: [day(1, { ...event('termInWrongYear'), pick: 2, nights: 1 }), day(1, event('termInWrongYear'))],
    },
  ],
] as [string, object][])('%s', async ([, story]) => {
  await new Telling({ ...USUAL, ...story } as Story).play();
});
