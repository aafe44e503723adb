import { expect, test } from 'vitest';
import skyward from '../../connectors/skyward/index.js';
import { sendJson } from '../../src/sandbox/sis-server.js';
import { complaints, failure, pull, smallRoster } from '../source/pull.js';
import { fakeSkyward } from './fakes/skyward.js';

const roster = smallRoster();
const signIns = (fake) => fake.requests.filter(({ method }) => method === 'POST').length;

test.each([
  ['qmlativ', 'header', {}, 1],
  ['qmlativ', 'body', {}, 2],
  ['sms', 'body', { product: 'sms' }, 1],
  ['sms', 'header', {}, 5],
  ['sms', 'password', { product: 'sms', grant: 'password' }, 1],
])('%s that takes the %s form is reached with %j at try %i', async (product, form, more, tries) => {
  const { fake, settings } = await fakeSkyward(roster, { product, form });
  expect((await pull(skyward, { ...settings, ...more })).roster.enrollments).toEqual(roster.enrollments);
  expect(signIns(fake)).toBe(tries);
});

test('an explicit token address and a whole 1.2 address win', async () => {
  const { fake, settings } = await fakeSkyward(roster, { version: '1.2' });
  const explicit = {
    url: `${settings.url}/ims/oneroster/v1p2`,
    tokenUrl: `${settings.url}/oauth/token`,
    product: 'sms',
  };
  expect((await pull(skyward, { ...settings, version: undefined, ...explicit })).roster.classes).toEqual(
    roster.classes,
  );
  expect(new URLSearchParams(fake.requests[0].body).get('scope')).toContain('v1p2/scope/roster.readonly');
});

test('the native API is named as such', async () => {
  const { fake, settings } = await fakeSkyward(roster);
  for (const path of ['/v1', '/v1/students', '/Generic/1']) {
    expect(complaints(skyward, { ...settings, url: settings.url + path }).url).toMatch(/native/);
  }
  fake.intercept = ({ method }, response) => method === 'GET' && (sendJson(response, 200, [{ SchoolId: '200' }]), true);
  expect((await failure(pull(skyward, settings))).message).toMatch(/native API/);
});

test('entities are judged by their classes, and staff listed once for each are one person', async () => {
  const { lists, settings } = await fakeSkyward(roster);
  lists.orgs[1].type = 'department';
  lists.orgs.push({ sourcedId: '800', name: 'Summer', type: 'school' });
  const teacher = lists.users.find(({ role }) => role === 'teacher');
  lists.users.push({ ...teacher, orgs: [{ sourcedId: '800' }] });
  const { roster: read, findings } = await pull(skyward, settings);
  expect(read.orgs.map(({ type }) => type)).toEqual(['district', 'school', 'school', 'school', 'local', 'school']);
  expect(findings.at(-1).message).toMatch(/scope.exclude.school.*\(800\)/);
  const orgIds = ['800', teacher.orgs[0].sourcedId].sort();
  expect(read.users.filter(({ id }) => id === teacher.sourcedId)).toMatchObject([{ orgIds }]);
});
