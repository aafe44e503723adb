import nock from 'nock';
import { afterEach, beforeAll, expect, test } from 'vitest';
import oneroster from '../../connectors/oneroster/index.js';
import { failure, pull } from './pull.js';

const ORIGIN = 'https://sis.example.org';
const V1P1 = '/ims/oneroster/v1p1';
const V1P2 = '/ims/oneroster/rostering/v1p2';

beforeAll(() => nock.disableNetConnect());
afterEach(() => nock.cleanAll());

/** Serves each body as the first page of its path, and `{}` for any other page. */
function serve(bodies, authorization = 'Bearer the-token') {
  nock(ORIGIN, { reqheaders: { authorization } })
    .persist()
    .get(/^\/ims/)
    .reply(200, (uri) => (uri.includes('offset=0') && bodies[uri.split('?')[0]]) || {});
}

function read(lists, context = {}) {
  serve(Object.fromEntries(Object.entries(lists).map(([key, rows]) => [`${V1P1}/${key}`, { [key]: rows }])));
  return pull(oneroster, { url: ORIGIN + V1P1, token: 'the-token' }, context);
}

const numbered = (rows) => rows.map((row, index) => ({ sourcedId: `r${index}`, ...row }));
const ref = (sourcedId) => ({ sourcedId });
const oauth2 = {
  url: ORIGIN,
  tokenUrl: `${ORIGIN}/auth/token?appName=maple`,
  consumerKey: 'the-key',
  consumerSecret: 'a+b/c=',
};

test.each([
  ['header', 'the-key:a+b/c='],
  ['encodedHeader', 'the-key:a%2Bb%2Fc%3D'],
])('tokenAuth: %s sends %s, and the token address keeps its query', async (tokenAuth, pair) => {
  const token = nock(ORIGIN, { reqheaders: { authorization: `Basic ${btoa(pair)}` } })
    .post('/auth/token?appName=maple', 'grant_type=client_credentials')
    .reply(200, '{"access_token":"the-token","expires_in":null}', { 'content-type': 'text/plain' });
  serve({});
  await pull(oneroster, { ...oauth2, tokenAuth });
  expect(token.isDone()).toBe(true);
});

test('a token address that wants a form body and a scope works by configuration, or names the setting', async () => {
  nock(ORIGIN)
    .persist()
    .post('/auth/token?appName=maple')
    .reply((_, body) => {
      const form = new URLSearchParams(body);
      if (form.get('client_secret') !== 'a+b/c=') return [401, '<html>No</html>'];
      return form.get('scope') === 'one two' ? [200, { access_token: 'the-token' }] : [400, { error: 'invalid_scope' }];
    });
  serve({ [`${V1P1}/users`]: { users: [ref('a')] } });
  expect((await failure(pull(oneroster, oauth2))).fix).toMatch(/source.tokenAuth/);
  expect((await failure(pull(oneroster, { ...oauth2, tokenAuth: 'body' }))).fix).toMatch(/^Set source.scope/);
  expect((await pull(oneroster, { ...oauth2, tokenAuth: 'body', scope: ['one', 'two'] })).roster.users).toHaveLength(1);
});

test('a 200 without a token names the token address', async () => {
  nock(ORIGIN).post('/auth/token?appName=maple').reply(200, { ok: true });
  expect((await failure(pull(oneroster, oauth2))).fix).toMatch(/source.tokenUrl/);
});

test('missing and oddly typed values are read', async () => {
  const { roster, findings } = await read({
    orgs: [
      { sourcedId: 7, type: 'School' },
      { sourcedId: 0, type: 'DISTRICT', parent: null, metadata: null },
    ],
    academicSessions: numbered([
      { type: 'SchoolYear', schoolYear: '2026-2027', startDate: '2026-08-17T00:00:00Z', endDate: 'soon' },
    ]),
    courses: numbered([{ grades: '09, 10' }]),
    classes: numbered([{}, { terms: null }, { terms: [] }, { terms: ref(' T1 '), classType: 'Homeroom' }]),
    enrollments: numbered([true, 'true', 1, 'TRUE', 'false', 0, null, '', undefined].map((primary) => ({ primary }))),
  });
  expect(findings).toEqual([]);
  expect(roster.orgs).toMatchObject([
    { id: '7', type: 'school' },
    { id: '0', type: 'district', parentId: '' },
  ]);
  expect(roster.sessions).toMatchObject([
    { type: 'schoolYear', schoolYear: '2027', startDate: '2026-08-17', endDate: 'soon' },
  ]);
  expect(roster.courses).toMatchObject([{ orgId: '0', grades: ['09', '10'] }]);
  expect(roster.classes.map(({ termIds }) => termIds)).toEqual([[], [], [], [' T1 ']]);
  expect(roster.classes.map(({ type }) => type).slice(2)).toEqual(['scheduled', 'homeroom']);
  expect(roster.enrollments.map(({ primary }) => primary).join()).toBe('true,true,true,true,false,false,,,');
});

test('a record that cannot be parsed is reported, with its id if it has one', async () => {
  const { roster, findings } = await read({
    users: [ref('good'), { sourcedId: 'bad', givenName: { first: 'Ada' } }, null, ref(2 ** 60), ref('')],
  });
  expect(roster.users).toMatchObject([{ id: 'good' }]);
  const unreadable = findings.filter(({ type }) => type === 'unreadable');
  expect(unreadable.map(({ id }) => id)).toEqual(['bad', undefined, undefined, undefined]);
  expect(unreadable[0].reason).toBe('givenName is not text');
});

test('tobedeleted takes its enrollments along, and nothing else', async () => {
  const gone = (sourcedId) => ({ sourcedId, status: 'tobedeleted', roles: 5 });
  const seat = (user, section) => ({ sourcedId: `${user}-${section}`, user: ref(user), class: ref(section) });
  const { roster } = await read({
    users: [ref('here'), gone('left'), ref('back'), gone('back')],
    classes: [ref('open'), gone('shut')],
    enrollments: [
      seat('here', 'open'),
      seat('left', 'open'),
      seat('here', 'shut'),
      seat('back', 'open'),
      seat('unknown', 'open'),
      gone('old'),
    ],
  });
  expect(roster.users.map(({ id }) => id)).toEqual(['here', 'back']);
  expect(roster.enrollments.map(({ id }) => id)).toEqual(['here-open', 'back-open', 'unknown-open']);
});

test.each([
  [['guardian A primary', 'teacher B secondary'], 'teacher B'],
  [['aide A primary', 'siteAdministrator B secondary'], 'administrator B'],
  [['principal A primary', 'teacher B secondary'], 'teacher A B'],
  [['student A primary', 'student B secondary', 'teacher C secondary'], 'student A B'],
  [['student A primary 2026-06-01', 'student B primary'], 'student B'],
  [['student A primary 2026-06-01', 'guardian B primary'], 'student A'],
  [['guardian A primary', 'counselor B primary'], 'aide B'],
])('the roles %j become %s', async (held, expected) => {
  const roles = held
    .map((line) => line.split(' '))
    .map(([role, org, roleType, endDate]) => ({ role, org: ref(org), roleType, endDate }));
  const [user] = (await read({ users: numbered([{ roles }]) })).roster.users;
  expect([user.role, ...user.orgIds].join(' ')).toBe(expected);
});

test.each([
  [{ url: `${ORIGIN}${V1P2}/` }],
  [{ url: ORIGIN, version: '1.2' }],
  [{ url: `${ORIGIN}/ims/oneroster`, version: 1.2 }],
])('%j is read as 1.2, with resources from their own service and wrappers named after a path', async (address) => {
  serve({
    [`${V1P2}/orgs`]: { statusInfoSet: [{ imsx_codeMajor: 'success' }], schools: [ref('s')] },
    '/ims/oneroster/resources/v1p2/resources': { resources: [{ sourcedId: 'r', vendorResourceId: 17 }] },
  });
  const { roster } = await pull(oneroster, { ...address, token: 'the-token' }, { wantResources: true });
  expect(roster).toMatchObject({ orgs: [{ id: 's' }], resources: [{ vendorResourceId: '17' }] });
});
