import { renewingBearer, type Auth, type Token } from '../../src/source/auth/auth.js';
import { clientCredentialsToken, requestToken, TOKEN_ADVICE } from '../../src/source/auth/oauth2.js';
import { Refusal } from '../../src/source/http/failures.js';
import { plainExchange, type Transport } from '../../src/source/http/transport.js';
import type { Settings } from './schema.js';

interface Form {
  tokenUrl: string;
  how: NonNullable<Settings['tokenAuth']> | 'password';
}

const PRODUCTS = {
  qmlativ: { path: '/oauth/token', forms: ['header', 'body'] },
  sms: { path: '/token', forms: ['body', 'password', 'header'] },
} as const;

const FIXES = {
  credentialsFix:
    "Check source.consumerKey and source.consumerSecret. In Qmlativ, check the dates of the Integration Access too; in SMS 2.0, that the API's user is active.",
  addressFix:
    "Check source.url and source.product, or set source.tokenUrl. SMS 2.0 needs Skyward's API server installed.",
};

/** Skyward's installations differ and it publishes no rule, so every form that the settings leave open is a candidate. */
function formsFor(given: Settings, root: string): Form[] {
  const chosen = given.grant === 'password' ? 'password' : given.tokenAuth;
  const forms = (given.product ? [PRODUCTS[given.product]] : Object.values(PRODUCTS)).flatMap(({ path, forms }) =>
    (chosen ? ([chosen] as const) : forms).map((how): Form => ({ tokenUrl: given.tokenUrl ?? root + path, how })),
  );
  const allowed = forms.filter(({ how }) => how !== 'password' || given.grant !== 'client_credentials');
  return [...new Map(allowed.map((form) => [`${form.how} ${form.tokenUrl}`, form])).values()];
}

export function skywardAuth(given: Settings, transport: Transport, root: string, scope: string): Auth {
  let forms = formsFor(given, root);

  function request({ tokenUrl, how }: Form): Promise<Token> {
    if (how !== 'password')
      return clientCredentialsToken(transport, { ...given, tokenUrl, tokenAuth: how, scope }, FIXES);
    const form = { grant_type: 'password', username: given.consumerKey, password: given.consumerSecret };
    return requestToken(transport, tokenUrl, plainExchange({}, given.scope ? { ...form, scope } : form), FIXES);
  }

  return renewingBearer(async () => {
    const failures: Refusal[] = [];
    for (const form of forms) {
      try {
        const token = await request(form);
        forms = [form];
        return token;
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        failures.push(error);
      }
    }
    // A refusal of the credentials says more than the other product's missing path.
    throw failures.find(({ code }) => code === 'source-sign-in') ?? failures[0];
  }, TOKEN_ADVICE);
}
