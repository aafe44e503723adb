import { fixedHeaders } from './auth/auth.js';
import type { ReadContext } from './connector.js';
import { Client } from './http/client.js';
import { Transport, type Headers } from './http/transport.js';
import { isSafeToDial, type ConnectionSettings } from './settings.js';
import { UsageError } from '../support/errors.js';

/**
 * GETs JSON as the built-in sources do: with retries, a deadline, size limits, HTTPS_PROXY and `caFile`. It is for a
 * district's own source, whose settings include `connectionSettings()`. Status 204 gives undefined.
 */
export function jsonFetcher(
  settings: ConnectionSettings,
  context: ReadContext,
  headers: Headers = {},
): (what: string, url: string | URL) => Promise<unknown> {
  const auth = fixedHeaders(headers, 'Check the credentials under source.');
  const client = new Client(new Transport(settings, context), auth);
  return async (what, address) => {
    const url = new URL(address);
    if (!isSafeToDial(url, settings.allowHttp)) {
      const fix = 'Use https://, or set source.allowHttp: true.';
      throw new UsageError('source-not-encrypted', `The address ${url.origin} is not encrypted.`, fix);
    }
    return client.get({ what, url, read: (json) => json });
  };
}
