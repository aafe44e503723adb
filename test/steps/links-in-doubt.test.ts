import fc from 'fast-check';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { adopt } from '../../src/review/adopt.js';
import { REQUIRED_KINDS } from '../../src/roster/kinds.js';
import { Roster, type RosterFacts } from '../../src/roster/store.js';
import { addRehearsed, factsOf, openBaselines } from '../../src/state/ledger.js';
import { changeState } from '../../src/state/state.js';
import { findFaults, skipFaulty } from '../../src/steps/check/check.js';
import { linksInDoubt } from '../../src/steps/check/links-in-doubt.js';
import { repairLinks } from '../../src/steps/derive/repair-links.js';
import { smallDistrict } from '../helpers/small-roster.js';

const folder = mkdtempSync(join(tmpdir(), 'links-in-doubt-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Each kind has 200 invented records, so that a few writes leave most of it out of doubt. Record n names n and n + 1. */
const SOUND = `
  CREATE TEMP TABLE numbers AS WITH RECURSIVE s (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM s WHERE n < 199)
    SELECT n, (n + 1) % 200 AS next FROM s;
  INSERT INTO orgs (id, name, type, parentId) SELECT n, 'School', 'school', next FROM numbers;
  INSERT INTO sessions (id, title, type, startDate, endDate, schoolYear, parentId)
    SELECT n, 'Term', 'term', '2029-08-01', '2030-06-01', '2030', next FROM numbers;
  INSERT INTO courses (id, title, orgId, schoolYearId) SELECT n, 'Course', n, next FROM numbers;
  INSERT INTO classes (id, title, type, courseId, schoolId, termIds)
    SELECT n, 'Class', 'scheduled', next, n, n || ',' || next FROM numbers;
  INSERT INTO users (id, enabled, role, orgIds, username, givenName, familyName, federatedId)
    SELECT n, 'true', iif(n % 2, 'teacher', 'student'), n || ',' || next, n, 'Given', 'Family', n FROM numbers;
  INSERT INTO enrollments (id, classId, schoolId, userId, role)
    SELECT n, next, (n + 3) % 200, n, iif(n % 2, 'teacher', 'student') FROM numbers;`;

const id = fc.constantFrom('0', '1', '2', '3', '4');
const kind = fc.constantFrom(...REQUIRED_KINDS);
const setting = (table, fields, values) =>
  fc
    .tuple(fc.constantFrom(...fields), fc.constantFrom(...values), id)
    .map(([field, value, id]) => `UPDATE main.${table} SET ${field} = '${value}' WHERE id = '${id}'`);
const write = fc.oneof(
  fc.tuple(kind, id).map(([kind, id]) => `DELETE FROM main.${kind} WHERE id = '${id}'`),
  fc.tuple(kind, id).map(([kind, id]) => `UPDATE main.${kind} SET sent = 0 WHERE id = '${id}'`),
  setting('orgs', ['type'], ['district', 'school']),
  setting('users', ['role'], ['student', 'teacher', 'administrator']),
  setting('users', ['orgIds'], ['0', 'nowhere', '1,nowhere']),
  setting('classes', ['courseId', 'schoolId', 'termIds'], ['0', 'nowhere']),
  setting('enrollments', ['classId', 'schoolId', 'userId'], ['0', '1', 'nowhere', '']),
  setting('enrollments', ['role'], ['student', 'teacher']),
);

function soundRoster(name) {
  const roster = Roster.create(join(folder, name), '2030-01-01');
  roster.exec(SOUND);
  roster.index('enrollments');
  return roster;
}

function ledger(isVerified) {
  const roster = soundRoster(`ledger-${isVerified}.db`);
  roster.setFacts({ isVerified } as RosterFacts);
  roster.close();
  return roster.path;
}

/** What the checks and repairs make of the sound roster after some writes, and how many enrollments they had to read. */
function checked(ledgerPath, writes) {
  const roster = soundRoster('tonight.db');
  try {
    roster.useBaseline(ledgerPath);
    for (const statement of writes) roster.exec(statement);
    const read = roster.count(`main.enrollments WHERE ${linksInDoubt(roster, 'enrollments')}`);
    for (const one of REQUIRED_KINDS) skipFaulty(roster, findFaults(roster, one));
    repairLinks(roster);
    const tables = [...REQUIRED_KINDS, 'fates', 'findings'];
    return { read, rows: JSON.stringify(tables.map((table) => roster.all(`SELECT * FROM main.${table}`))) };
  } finally {
    roster.close();
  }
}

test('checking only the links in doubt finds and repairs all that checking every link does', () => {
  const [verified, unverified] = [ledger(true), ledger(false)];
  fc.assert(
    fc.property(fc.array(write, { minLength: 1, maxLength: 3 }), (writes) => {
      const [few, all] = [checked(verified, writes), checked(unverified, writes)];
      expect(few.read).toBeLessThan(10);
      expect(all.read).toBeGreaterThan(190);
      expect(few.rows === all.rows).toBe(true);
    }),
    { seed: 11, numRuns: 100 },
  );
});

test('only a ledger that is one night’s own roster counts as verified', async () => {
  const district = smallDistrict();
  const isVerified = async (pathOf = (ledger) => ledger) => {
    const config = await district.config();
    return changeState(config.stateDir, async (state) => {
      const { ledger } = await openBaselines(state, 'a-run', {
        today: district.today,
        guard: config.guard,
        mode: 'on',
      });
      return factsOf(pathOf(ledger)).isVerified === true;
    });
  };
  const { run } = await district.deliver();
  expect(await isVerified()).toBe(true);
  expect(await isVerified((ledger) => addRehearsed(ledger, ledger, ledger, join(folder, 'rehearsed.db')))).toBe(false);

  await adopt(await district.config(), district.zipOf(run), { clock: district.clock });
  expect(await isVerified()).toBe(false);

  await district.deliver();
  expect(await isVerified()).toBe(true);
  district.settings.destination = { type: 'folder', path: 'out', mode: 'dry-run' };
  expect((await district.deliver()).run.delivery?.provisional).toBe(true);
  expect(await isVerified()).toBe(false);
});
