import { z } from 'zod';
import { secret, textList } from '../../support/settings.js';
import { address } from '../settings.js';
import type { Version } from './profile.js';

export const STANDARD_PATHS: Record<Version, string> = {
  '1.1': '/ims/oneroster/v1p1',
  '1.2': '/ims/oneroster/rostering/v1p2',
};

/** Keys that several OneRoster sources have. Each source says which it needs. */
export const KEYS = {
  consumerKey: secret().describe('The key, or client id, that the SIS gave for this application.'),
  consumerSecret: secret().describe('The secret that goes with the key.'),
  onlyOAuth2: z
    .literal('oauth2', { error: 'should be oauth2, the only sign-in that this SIS takes' })
    .optional()
    .describe('How to sign in; this SIS takes only oauth2.'),
  tokenUrl: address().optional(),
  tokenAuth: z
    .enum(['header', 'encodedHeader', 'body'])
    .describe(
      'How the key and secret reach the token address: a Basic header, the same with both form-encoded first, or the form body.',
    ),
  scope: textList()
    .transform((scopes) => scopes.join(' '))
    .optional()
    .describe('The OAuth 2 scope, or a list of scopes, to ask for.'),
  signatureMethod: z
    .enum(['HMAC-SHA256', 'HMAC-SHA1'])
    .default('HMAC-SHA256')
    .describe('How OAuth 1.0a requests are signed.'),
  version: z
    .literal(['1.1', '1.2', 1.1, 1.2], { error: 'should be 1.1 or 1.2' })
    .transform((version) => String(version) as Version)
    .optional()
    .describe('The OneRoster version. By default it follows from the address.'),
};

export function versionIn(url: string): Version | undefined {
  const minor = /\/v1p([12])(\/|$)/i.exec(new URL(url).pathname)?.[1];
  return minor === undefined ? undefined : (`1.${minor}` as Version);
}

export function rosterScope(version: Version, name = 'roster'): string {
  return `https://purl.imsglobal.org/spec/or/${version.replace('1.', 'v1p')}/scope/${name}.readonly`;
}
