import { basicCredentials, sendJson } from '../../../src/sandbox/sis-server.js';
import { smallRoster } from '../../source/pull.js';
import { Fake, formCredentials, grantType, KEY, oneRosterLists, SECRET } from './fake.js';

const PRODUCTS = {
  qmlativ: { root: '/mapleAPI', token: '/oauth/token' },
  sms: { root: '/APImapleSTU', token: '/token' },
};

const FORMS = {
  header: (request) => grantType(request) === 'client_credentials' && basicCredentials(request),
  body: (request) => grantType(request) === 'client_credentials' && formCredentials(request),
  password: (request) => grantType(request) === 'password' && formCredentials(request, 'username', 'password'),
};

/** `lastYear` adds last year's sessions, classes and enrollments to the replies. */
export async function fakeSkyward(
  roster,
  { product = 'qmlativ', form = 'header', version = '1.1', lastYear = false } = {},
) {
  const fake = new Fake();
  const all = { ...roster };
  const students = roster.users.filter(({ role }) => role === 'student').length;
  const old = smallRoster(students, `${roster.sessions[0].schoolYear - 2}-10-01`);
  for (const kind of lastYear ? ['sessions', 'classes', 'enrollments'] : [])
    all[kind] = [...old[kind], ...roster[kind]];
  const lists = oneRosterLists(all, version);
  lists.orgs.push({ sourcedId: '000', status: 'active', name: 'Census', type: 'local' });
  for (const user of lists.users) user.enabledUser = true;
  for (const seat of lists.enrollments) seat.primary = seat.primary === 'true';

  const { root, token } = PRODUCTS[product];
  await fake.serve((request, response) => {
    if (request.method === 'POST') {
      if (request.url.pathname !== root + token) return void response.writeHead(404).end('<html>Not found</html>');
      const known = FORMS[form](request) === `${KEY}:${SECRET}`;
      return known ? fake.grant(response) : sendJson(response, 400, { error: 'invalid_client' });
    }
    // Its status is not published, so this is one that a client would not renew for by itself.
    if (!fake.admits(request)) return sendJson(response, 400, { Message: 'Token has expired.' });
    fake.page(lists, `${root}/ims/oneroster/v1p${version.at(-1)}`, request, response);
  });
  return { fake, lists, settings: { url: fake.origin + root, consumerKey: KEY, consumerSecret: SECRET, version } };
}
