import { createHmac, randomBytes } from 'node:crypto';
import OAuth from 'oauth-1.0a';
import { serverTimeOf } from '../http/reply.js';
import type { Auth } from './auth.js';

export interface OAuth1Options {
  key: string;
  secret: string;
  signatureMethod: 'HMAC-SHA256' | 'HMAC-SHA1';
  /** `oauth_version` is optional, and ClassLink's own clients leave it out. */
  omitVersion?: boolean;
}

const TOLERATED_SKEW_MINUTES = 5;

/** The `Authorization` header of a two-legged GET. */
export function signature(options: OAuth1Options, url: URL, nonce: string, timestamp: number): string {
  const hash = options.signatureMethod === 'HMAC-SHA1' ? 'sha1' : 'sha256';
  const signer = new OAuth({
    consumer: { key: options.key, secret: options.secret },
    signature_method: options.signatureMethod,
    parameter_seperator: ',',
    hash_function: (base, key) => createHmac(hash, key).update(base).digest('base64'),
  });
  const fields = {
    oauth_consumer_key: options.key,
    oauth_nonce: nonce,
    oauth_signature_method: options.signatureMethod,
    oauth_timestamp: timestamp,
    ...(!options.omitVersion && { oauth_version: '1.0' }),
  } as OAuth.Data;
  // The library misreads a query in the address, so it gets the decoded pairs. It also adds to the object it is given.
  const data = Object.fromEntries([...url.searchParams.keys()].map((name) => [name, url.searchParams.getAll(name)]));
  const request = { method: 'GET', url: url.origin + url.pathname, data };
  const signed = { ...fields, oauth_signature: signer.getSignature(request, undefined, { ...fields }) };
  return signer.toHeader(signed).Authorization;
}

export function oauth1(options: OAuth1Options): Auth {
  return {
    headers: (url) => ({
      Authorization: signature(options, url, randomBytes(16).toString('hex'), Math.floor(Date.now() / 1000)),
    }),
    advice(reply) {
      const skew = Math.round(Math.abs(Date.now() - (serverTimeOf(reply)?.getTime() ?? Date.now())) / 60_000);
      const clock = `This computer's clock is ${skew} minutes from the SIS's, which spoils the signature: set it right. `;
      const settings =
        'Check source.consumerKey and source.consumerSecret, then source.auth and source.signatureMethod.';
      return (skew >= TOLERATED_SKEW_MINUTES ? clock : '') + settings;
    },
  };
}
