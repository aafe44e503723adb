import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DetailsFile } from '../../src/inspect/details.js';
import { enrollment, person, smallDistrict } from '../helpers/small-roster.js';

function namedEnrollments(district, run) {
  return DetailsFile.read(join(district.zipOf(run), '..', 'report.db'), (details) =>
    details.column(`SELECT change || ': ' || name || ', ' || number FROM changes WHERE kind = 'enrollments'`),
  );
}

// Many changes are named in another way than few, and must read the same.
test.each([
  ['many', 0],
  ['few', 50],
])('enrollments are listed by person, class and number when %s have changed', async (_, others) => {
  const district = smallDistrict();
  for (let at = 0; at < others; at++) {
    district.add('users', person(`other${at}`, 'student', ['B']));
    district.add('enrollments', enrollment(`other${at}`, 'b1'));
  }
  district.add('enrollments', enrollment('s2', 'a1', { beginDate: '2026-12-01' }));
  const first = await district.deliver();
  expect(namedEnrollments(district, first.run)).toContain('added: Given-s1 Family-s1 in Class a1, n-s1');

  district.roster.enrollments = district.roster.enrollments.filter(({ id }) => id !== 's2-a1');
  district.add('enrollments', enrollment('s1', 'a2'));
  const { run } = await district.deliver();
  expect(namedEnrollments(district, run)).toEqual([
    'added: Given-s1 Family-s1 in Class a2, n-s1',
    'deleted: Given-s2 Family-s2 in Class a1, n-s2',
  ]);
});
