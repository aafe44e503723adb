import { expect, test } from 'vitest';
import campus from '../../connectors/infinite-campus/index.js';
import { complaints, pull, smallRoster } from '../source/pull.js';
import { BASES, fakeCampus } from './fakes/infinite-campus.js';

const roster = smallRoster();

test.each([
  ['1.2', `${BASES['1.2']}/`, {}],
  ['1.2', '/campus/api/oneroster/v1p2/maple/ims/oneroster', {}],
  ['1.2', BASES.short, { appName: 'maple' }],
  ['1.2', '/campus/api/ims/oneroster/', { tokenUrl: '/campus/oauth2/token?appName=maple', tokenAuth: 'header' }],
  ['1.2', '', { appName: 'maple', version: 1.2 }],
  ['1.1', '/campus/oneroster/maple/ims/oneroster', {}],
  ['1.1', '/campus/maple.jsp', { appName: 'maple', version: '1.1' }],
])('%s is reached from %j with %j', async (version, path, more) => {
  const { fake, settings } = await fakeCampus(roster, { version });
  const tokenUrl = more.tokenUrl && fake.origin + more.tokenUrl;
  const read = await pull(campus, { ...settings, ...more, tokenUrl, url: fake.origin + path });
  expect(read.roster.enrollments).toHaveLength(roster.enrollments.length);
});

test.each([
  ['', { appName: 'maple' }, 'url'],
  ['/campus/oneroster/maple/learningdata/v1', {}, 'url'],
  [BASES.short, {}, 'tokenUrl'],
  [BASES['1.1'], { version: 1.2 }, 'version'],
  [BASES['1.1'], { legacyIds: true }, 'legacyIds'],
  [BASES['1.2'], { concurrency: 6 }, 'concurrency'],
])('%j with %j is faulted for %s', (path, more, key) => {
  const settings = {
    url: `https://campus.example.org${path}`,
    consumerKey: 'a-key',
    consumerSecret: 'a-secret',
    ...more,
  };
  expect(Object.keys(complaints(campus, settings))).toEqual([key]);
});

test('staff who are also aides and guardians keep their role and their school', async () => {
  const { users } = (await pull(campus, (await fakeCampus(roster)).settings)).roster;
  const place = ({ role, orgIds }) => [role, ...orgIds].join();
  expect(users.map(place)).toEqual([...roster.users.map(place), `guardian,${roster.orgs[1].id}`]);
});

test('with legacyIds, a teacher who becomes an aide keeps the id', async () => {
  const { lists, settings } = await fakeCampus(roster);
  const teacher = lists.users.find(({ roles }) => roles.some(({ role }) => role === 'teacher'));
  teacher.roles = teacher.roles.filter(({ role }) => role === 'aide');
  const { users } = (await pull(campus, { ...settings, legacyIds: true })).roster;
  expect(users.filter(({ role }) => role === 'aide')).toMatchObject([{ id: `t${teacher.identifier}` }]);
});

test('legacyIds gives a 1.2 pull the user ids of a 1.1 pull', async () => {
  const ids = ({ roster: { users, enrollments } }) => [
    users.map(({ id }) => id),
    enrollments.map(({ userId }) => userId),
  ];
  const before = await pull(campus, (await fakeCampus(roster, { version: '1.1' })).settings);
  const { lists, settings } = await fakeCampus(roster);
  lists.users[0].metadata = { legacysourceId: `s${lists.users[0].identifier}` };
  expect(ids(await pull(campus, { ...settings, legacyIds: true }))).toEqual(ids(before));
  expect(ids(await pull(campus, settings))).not.toEqual(ids(before));

  delete lists.users[0].metadata;
  const { findings } = await pull(campus, { ...settings, legacyIds: true });
  expect(findings).toMatchObject([{ type: 'unreadable', reason: expect.stringContaining(lists.users[0].sourcedId) }]);
});
