import { basicCredentials, sendJson } from '../../../src/sandbox/sis-server.js';
import { Fake, KEY, oneRosterLists, SECRET } from './fake.js';

/** A 1.2 server after Ed-Fi's: no total, and no links. */
export async function fakeOneRoster(roster) {
  const fake = new Fake();
  const lists = oneRosterLists(roster, '1.2');
  const base = '/ims/oneroster/rostering/v1p2';
  await fake.serve((request, response) => {
    if (request.method === 'POST' && basicCredentials(request) === `${KEY}:${SECRET}`) return fake.grant(response);
    if (!fake.admits(request)) return sendJson(response, 401, { imsx_description: request.headers.authorization });
    fake.page(lists, base, request, response, () => ({}));
  });
  const settings = {
    url: fake.origin + base,
    tokenUrl: `${fake.origin}/oauth/token`,
    consumerKey: KEY,
    consumerSecret: SECRET,
  };
  return { fake, lists, settings };
}
