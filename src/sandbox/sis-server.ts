import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface SisRequest {
  /** Counts from 1. */
  number: number;
  method: string;
  url: URL;
  headers: IncomingHttpHeaders;
  body: string;
}

export interface LoopbackServer {
  origin: string;
  close(): Promise<void>;
}

export function sendJson(response: ServerResponse, status: number, body: unknown, headers = {}): void {
  response.writeHead(status, { 'content-type': 'application/json', ...headers });
  response.end(typeof body === 'string' ? body : JSON.stringify(body));
}

/** The `key:secret` of a Basic header. */
export function basicCredentials({ headers }: SisRequest): string | undefined {
  const encoded = /^Basic (.+)/.exec(headers.authorization ?? '')?.[1];
  return encoded && Buffer.from(encoded, 'base64').toString();
}

/** An HTTP server on 127.0.0.1. */
export async function serveLoopback(
  handle: (request: SisRequest, response: ServerResponse) => void | Promise<void>,
  port = 0,
): Promise<LoopbackServer> {
  let requests = 0;
  const server = createServer((incoming, response) => {
    const { method = 'GET', url = '/', headers } = incoming;
    const number = ++requests;
    text(incoming)
      .then((body) => handle({ number, method, url: new URL(`http://${headers.host}${url}`), headers, body }, response))
      .catch(() => response.destroy());
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
