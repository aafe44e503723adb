import { isIP } from 'node:net';
import { z } from 'zod';
import { secret, text } from '../support/settings.js';

/** Undefined unless the text is `HOST:PORT` or `[IPV6]:PORT`. */
export function parseListen(listen: string): { host: string; port: number } | undefined {
  const [, ipv6, name, port] = /^(?:\[([^\]]+)\]|([a-z\d][a-z\d.-]*)):(\d{1,5})$/i.exec(listen) ?? [];
  const host = ipv6 ?? name;
  if (host === undefined || Number(port) > 65535) return undefined;
  const isAddress = ipv6 !== undefined || /^[\d.]+$/.test(host);
  return isAddress && isIP(host) === 0 ? undefined : { host, port: Number(port) };
}

export const statusSchema = z
  .strictObject({
    listen: text()
      .refine(parseListen, {
        error: 'should be an address and a port, such as 127.0.0.1:8080 (in Docker, 0.0.0.0:8080)',
      })
      .describe('The address and port of the status page, such as 127.0.0.1:8080. In Docker, use 0.0.0.0:8080.'),
    token: secret().describe('The token with which people and programs log in. Make it long and random.'),
  })
  .optional()
  .describe('The status page, which is off unless this is set.');
