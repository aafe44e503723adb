import { createHmac } from 'node:crypto';

const HASHES: Record<string, string> = { 'HMAC-SHA1': 'sha1', 'HMAC-SHA256': 'sha256' };
const CLOCK_WINDOW_SECONDS = 600;

function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/**
 * A check of two-legged OAuth 1.0a GET requests by RFC 5849, sharing no code with the connector's signer.
 * Each nonce is good once.
 */
export function signatureCheck(key: string, secret: string): (url: URL, authorization?: string) => boolean {
  const nonces = new Set<string>();
  return (url, authorization = '') => {
    if (!authorization.startsWith('OAuth ')) return false;
    const fields = [...authorization.matchAll(/(oauth_\w+)="([^"]*)"/g)];
    const { oauth_signature: signature, ...oauth } = Object.fromEntries(
      fields.map(([, name = '', value = '']) => [name, decodeURIComponent(value)]),
    );
    const hash = HASHES[oauth.oauth_signature_method ?? ''];
    const timely = Math.abs(Date.now() / 1000 - Number(oauth.oauth_timestamp)) < CLOCK_WINDOW_SECONDS;
    const nonce = oauth.oauth_nonce;
    if (!hash || !timely || !nonce || nonces.has(nonce) || oauth.oauth_consumer_key !== key) return false;
    nonces.add(nonce);
    // A space sorts before every encoded character, so that names decide the order before values do.
    const pairs = [...url.searchParams, ...Object.entries(oauth)].map((pair) => pair.map(encode).join(' '));
    const parameters = pairs.sort().join('&').replaceAll(' ', '=');
    const base = ['GET', url.origin + url.pathname, parameters].map(encode).join('&');
    const signingKey = `${encode(secret)}&`;
    return signature === createHmac(hash, signingKey).update(base).digest('base64');
  };
}
