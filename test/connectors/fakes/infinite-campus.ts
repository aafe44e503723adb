import { basicCredentials, sendJson } from '../../../src/sandbox/sis-server.js';
import { Fake, formCredentials, grantType, KEY, oneRosterLists, SECRET } from './fake.js';

export const BASES = {
  '1.1': '/campus/oneroster/maple/ims/oneroster/v1p1',
  '1.2': '/campus/api/oneroster/v1p2/maple/ims/oneroster/rostering/v1p2',
  short: '/campus/api/ims/oneroster/rostering/v1p2',
};

function campusLists(roster, version) {
  const ids = new Map(
    roster.users.map(({ id, role, identifier }) => [id, (role === 'student' ? 's' : 't') + identifier]),
  );
  const idOf = (id) => (version === '1.1' ? ids.get(id) : id.toUpperCase());
  // Each school has its own set of sessions.
  const schools = roster.orgs.filter(({ type }) => type === 'school');
  const at = (school, id) => id && `${school.slice(0, 8)}-${id}`;
  const lists = oneRosterLists(
    {
      ...roster,
      sessions: schools.flatMap(({ id }) =>
        roster.sessions.map((one) => ({ ...one, id: at(id, one.id), parentId: at(id, one.parentId) })),
      ),
      courses: roster.courses.map((course) => ({ ...course, schoolYearId: '' })),
      classes: roster.classes.map((one) => ({ ...one, termIds: one.termIds.map((id) => at(one.schoolId, id)) })),
      users: roster.users.map((user) => ({ ...user, id: idOf(user.id) })),
      enrollments: roster.enrollments.map((seat) => ({ ...seat, userId: idOf(seat.userId) })),
    },
    version,
  );
  const org = { sourcedId: schools[0].id, type: 'org' };
  const guardian =
    version === '1.1' ? { role: 'guardian', orgs: [org] } : { roles: [{ roleType: 'primary', role: 'guardian', org }] };
  for (const user of version === '1.2' ? lists.users : []) {
    user.metadata = { 'ic.legacySourcedId': user.identifier };
    if (user.roles[0].role !== 'student')
      user.roles.unshift(...guardian.roles, { roleType: 'primary', role: 'aide', org });
  }
  lists.users.push({ sourcedId: 'g77', status: 'active', givenName: 'Gale', familyName: 'Example', ...guardian });
  lists.users.push({ sourcedId: 's78', status: 'tobedeleted', givenName: 'Lee', familyName: 'Example' });
  lists.enrollments.push({ ...lists.enrollments[0], sourcedId: 'of-s78', user: { sourcedId: 's78' } });
  return lists;
}

export async function fakeCampus(roster, { version = '1.2' } = {}) {
  const fake = new Fake();
  const lists = campusLists(roster, version);
  await fake.serve((request, response) => {
    const { pathname, searchParams } = request.url;
    if (request.method === 'POST') {
      if (pathname !== '/campus/oauth2/token' || searchParams.get('appName') !== 'maple')
        return sendJson(response, 404, {});
      const known = (basicCredentials(request) ?? formCredentials(request)) === `${KEY}:${SECRET}`;
      return known && grantType(request) === 'client_credentials' ? fake.grant(response) : sendJson(response, 401, {});
    }
    if (!fake.admits(request)) return sendJson(response, 401, {});
    fake.page(
      lists,
      version === '1.2' && pathname.startsWith(BASES.short) ? BASES.short : BASES[version],
      request,
      response,
    );
  });
  return { fake, lists, settings: { url: fake.origin + BASES[version], consumerKey: KEY, consumerSecret: SECRET } };
}
