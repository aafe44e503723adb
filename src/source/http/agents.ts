import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import type { Socket } from 'node:net';
import tls from 'node:tls';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { messageOf, UsageError } from '../../support/errors.js';
import { registerSecret } from '../../support/redact.js';
import { decodeText } from '../../support/text.js';

type Connect = Parameters<HttpsProxyAgent<string>['connect']>;

/** The library applies its TLS options to the proxy alone; the SIS at the tunnel's end needs them too. */
class Tunnel extends HttpsProxyAgent<string> {
  override connect(request: Connect[0], options: Connect[1]): Promise<Socket> {
    const { secureContext } = this.connectOpts as tls.ConnectionOptions;
    return super.connect(request, { ...options, secureContext } as Connect[1]);
  }
}

function trustAlso(caFile: string): tls.SecureContext {
  try {
    const bytes = readFileSync(caFile);
    const pems = decodeText(bytes).match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g);
    const own = (pems ?? [bytes]).map((certificate) => new X509Certificate(certificate).toString());
    return tls.createSecureContext({ ca: [...tls.rootCertificates, ...own] });
  } catch (error) {
    const fix = "Point source.caFile at the certificate of your district's authority, in PEM or DER form.";
    throw new UsageError('ca-file', `No certificate could be read from ${caFile} (${messageOf(error)}).`, fix);
  }
}

function proxyAddress(text: string): URL {
  if (!URL.canParse(text)) {
    throw new UsageError('proxy-address', 'HTTPS_PROXY is not an address.', 'Write it as http://HOST:PORT.');
  }
  const proxy = new URL(text);
  registerSecret(proxy.password);
  return proxy;
}

/** Keep-alive agents by origin, which honour HTTPS_PROXY and NO_PROXY. They close when `signal` aborts. */
export function agentPool(caFile: string | undefined, signal: AbortSignal): (url: URL) => http.Agent {
  const options = { keepAlive: true, secureContext: caFile === undefined ? undefined : trustAlso(caFile) };
  const agents = new Map<string, http.Agent>();
  signal.addEventListener('abort', () => agents.forEach((agent) => agent.destroy()));

  function create(url: URL): http.Agent {
    if (url.protocol === 'http:') return new http.Agent({ keepAlive: true });
    const proxy = getProxyForUrl(url.href);
    return proxy ? new Tunnel(proxyAddress(proxy), { ...options, signal }) : new https.Agent(options);
  }

  return (url) => {
    const agent = agents.get(url.origin) ?? create(url);
    agents.set(url.origin, agent);
    return agent;
  };
}
