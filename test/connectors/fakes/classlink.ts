import { sendJson } from '../../../src/sandbox/sis-server.js';
import { signatureCheck } from '../../../src/sandbox/sis-signature.js';
import { Fake, KEY, oneRosterLists, SECRET } from './fake.js';

export const APP_ID = '%2FaBcDeFgHiJ%3D';
const BEARER = '7d0c1f0e-fake-bearer';

export async function fakeClassLink(roster, { proxy = false, prefix = '' } = {}) {
  const fake = new Fake();
  const lists = oneRosterLists(roster, '1.1');
  for (const user of lists.users)
    Object.assign(user, { password: 'never-shown', userIds: [{ type: 'Fed', identifier: user.sourcedId }] });
  const server = { revision: 1, heaviestPage: 10_000 };
  const isSigned = signatureCheck(KEY, SECRET);
  const base = `${proxy ? `${prefix}/${APP_ID}` : ''}/ims/oneroster/v1p1`;

  await fake.serve((request, response) => {
    const { authorization = '' } = request.headers;
    const direct = isSigned(request.url, authorization) && !/oauth_version|, /.test(authorization);
    if (!(proxy ? authorization === `Bearer ${BEARER}` : direct)) return sendJson(response, 401, { status: 0 });
    if (Number(request.url.searchParams.get('limit')) > server.heaviestPage) return sendJson(response, 502, '');
    fake.page(lists, base, request, response, (all, page) => ({
      'x-count': page.length,
      'x-total-count': all.length,
      'x-perm-rev': server.revision,
    }));
  });
  const credentials = proxy ? { token: BEARER, appId: APP_ID } : { consumerKey: KEY, consumerSecret: SECRET };
  return { fake, lists, server, settings: { url: fake.origin + prefix, ...credentials } };
}
