import { getRequestListener } from '@hono/node-server';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import type { Config } from '../config/schema.js';
import { parseListen } from '../config/status.js';
import { codeOf, ConnectorError, messageOf, UsageError } from '../support/errors.js';
import { createApp } from './app.js';
import type { Site } from './site.js';

export type { ActionResult, SiteAction, SiteDistrict } from './site.js';

const SHORTEST_GOOD_TOKEN = 16;

export interface StatusServer {
  url: string;
  close(): Promise<void>;
}

function cannotListen(listen: string, error: unknown): ConnectorError {
  if (codeOf(error) === 'EADDRINUSE') {
    const message = `The status page can't listen on ${listen}, because another program does.`;
    return new ConnectorError(
      'status-port-in-use',
      message,
      'Stop that program, or choose another port in status.listen.',
    );
  }
  return new UsageError(
    'status-address',
    `The status page can't listen on ${listen} (${messageOf(error)}).`,
    'Give status.listen an address of this machine and a port above 1023, such as 127.0.0.1:8080.',
  );
}

export async function startStatusServer(site: Site & { status: NonNullable<Config['status']> }): Promise<StatusServer> {
  const { listen } = site.status;
  const token = await site.status.token.reveal();
  if (token.length < SHORTEST_GOOD_TOKEN)
    site.log('status.token is short enough to guess. Make a better one with "openssl rand -hex 24".');
  // The process also calls other servers, so the global Request and Response stay Node's own.
  const respond = getRequestListener(createApp(site, token).fetch, { overrideGlobalObjects: false });
  const server = createServer((request, response) => void respond(request, response));
  try {
    await once(server.listen({ ...parseListen(listen) }), 'listening');
  } catch (error) {
    throw cannotListen(listen, error);
  }
  server.on('error', (error) => site.log(`The status page could not take a connection: ${error.message}`));
  const { address, port } = server.address() as AddressInfo;
  return {
    url: `http://${isIPv6(address) ? `[${address}]` : address}:${port}`,
    close: () =>
      new Promise((closed) => {
        server.close(() => closed());
        server.closeAllConnections();
      }),
  };
}
