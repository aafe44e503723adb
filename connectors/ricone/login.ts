import { renewingBearer, type Auth, type Token } from '../../src/source/auth/auth.js';
import { basicHeader, noToken, signIn } from '../../src/source/auth/sign-in.js';
import { plainExchange, type Transport } from '../../src/source/http/transport.js';
import { below, isSafeToDial } from '../../src/source/settings.js';
import { idOf, listOf, objectOf, type Fields } from '../../src/source/values.js';
import { ConnectorError, UsageError } from '../../src/support/errors.js';
import type { Settings } from './schema.js';

export interface Login {
  auth: Auth;
  /** Logs in if need be, and gives the provider's address. */
  base(): Promise<string>;
}

const FIXES = {
  credentialsFix:
    "Check source.consumerKey and source.consumerSecret, the application's user name and password at RIC One.",
  addressFix: "Check that source.url is RIC One's login address for the API in source.api.",
};

const ADVICE =
  "RIC One also answers so for data that the application may not read: ask your RIC to check the district's approval.";

export function loginAddress({ url, api }: Settings): string {
  const path = api === 'oneroster' ? '/oauth/login' : '/login';
  const given = url ?? 'https://auth.ricone.org';
  return new URL(given).pathname === '/' ? below(given, path) : given;
}

function chooseProvider(endpoints: Fields[], wanted: string | undefined): Fields {
  const ids = endpoints.map((endpoint) => idOf(endpoint.provider_id));
  const matches = endpoints.filter((_, index) => !wanted || ids[index]?.toLowerCase() === wanted.toLowerCase());
  if (matches[0] && (wanted || matches.length === 1)) return matches[0];
  if (ids.length === 0) {
    throw new ConnectorError(
      'source-provider',
      'RIC One offers this application no provider.',
      'Ask your RIC to approve it.',
    );
  }
  const message = wanted ? `RIC One offers no provider "${wanted}".` : 'RIC One offers several providers.';
  throw new UsageError('source-provider', message, `Set source.provider to one of: ${ids.join(', ')}.`);
}

function providerAddress(href: string, allowHttp: boolean): string {
  if (URL.canParse(href) && isSafeToDial(new URL(href), allowHttp)) return below(href);
  const message = "The provider's address in RIC One's login reply is missing or not encrypted.";
  throw new ConnectorError('source-provider', message, 'Ask your RIC to correct it.');
}

/** Neither login is standard OAuth 2: the token sits in a list of providers. */
export function login(given: Settings, transport: Transport): Login {
  const { consumerKey: username, consumerSecret: password } = given;
  const exchange =
    given.api === 'oneroster'
      ? plainExchange({ Authorization: basicHeader(username, password) }, { grant_type: 'client_credentials' })
      : plainExchange({}, { username, password });
  const request = { url: new URL(loginAddress(given)), exchange, ...FIXES };
  let base = '';

  async function fetchToken(): Promise<Token> {
    const reply = await signIn(transport, request);
    if (!reply.endpoint && !reply.token) throw noToken(request);
    const provider = chooseProvider(listOf(reply.endpoint).map(objectOf), given.provider);
    const value = idOf(provider.token) || idOf(provider.access_token) || idOf(reply.token);
    if (!value) throw noToken(request);
    base ||= providerAddress(idOf(provider.href), given.allowHttp);
    return { value, expiresIn: reply.expires_in };
  }

  const { signIn: logIn, ...auth } = renewingBearer(fetchToken, ADVICE);
  return { auth, base: () => logIn().then(() => base) };
}

/** A provider after the login, and the year to read from it. */
export interface Provider {
  given: Settings;
  auth: Auth;
  base: string;
  year: number;
}
