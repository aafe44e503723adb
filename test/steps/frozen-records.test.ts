import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Roster } from '../../src/roster/store.js';
import { tempFolder } from '../helpers/folders.js';

function frozenRoster() {
  const roster = Roster.create(join(tempFolder(), 'roster.db'), '2030-01-01');
  onTestFinished(() => roster.close());
  roster.exec(`INSERT INTO users (id) VALUES ('a'); INSERT INTO classResources (id) VALUES ('b')`);
  roster.freezeRecords();
  return roster;
}

test.each([
  `INSERT OR IGNORE INTO enrollments (id) VALUES ('c')`,
  `INSERT OR REPLACE INTO users (id) VALUES ('a')`,
  `UPDATE users SET sent = 0`,
  `DELETE FROM classResources`,
])('once its zip may have begun, a roster refuses: %s', (statement) => {
  expect(() => frozenRoster().exec(statement)).toThrow('after packing had begun');
});

test('it still takes findings', () => {
  expect(frozenRoster().addFinding('no-teacher', 'classes', 'c', '')).toBe(1);
});
