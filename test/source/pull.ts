import type { ServerResponse } from 'node:http';
import { onTestFinished } from 'vitest';
import oneroster from '../../connectors/oneroster/index.js';
import { inventDistrict, toRoster, type Roster } from '../../src/sandbox/district.js';
import { sendJson } from '../../src/sandbox/sis-server.js';
import { startPracticeSis, type PracticeSisOptions } from '../../src/sandbox/sis.js';
import type { Connector, ReadContext } from '../../src/source/connector.js';
import type { ConnectorError } from '../../src/support/errors.js';
import { revealSecrets } from '../../src/support/secret.js';

export const TODAY = '2026-10-05';

export function smallRoster(students = 12, today = TODAY) {
  return toRoster(inventDistrict({ students, today }));
}

export function readContext(more: Partial<ReadContext> = {}): ReadContext {
  const signal = new AbortController().signal;
  return { clock: () => new Date(), today: TODAY, wantResources: false, signal, log() {}, ...more };
}

export function settingsFor(connector: Connector, settings: object) {
  const quick = 'retryDelaySeconds' in connector.settings.shape ? { retryDelaySeconds: 0 } : {};
  return revealSecrets(connector.settings.parse({ ...quick, ...settings }));
}

/** The keys that a connector's schema complains of, with its messages. */
export function complaints(connector: Connector, settings: object) {
  const issues = connector.settings.safeParse(settings).error?.issues ?? [];
  return Object.fromEntries(issues.map(({ path, message }) => [path.join('.'), message]));
}

/** Reads a source to its end, obeying restarts as a run does. */
export async function pull(connector: Connector, settings: object, context: Partial<ReadContext> = {}) {
  const roster: Roster = {
    orgs: [],
    sessions: [],
    courses: [],
    classes: [],
    users: [],
    enrollments: [],
    resources: [],
  };
  const logs: string[] = [];
  const restarts: string[] = [];
  let findings = [];
  const full = readContext({ log: (line) => logs.push(line), ...context });
  for await (const event of connector.read(await settingsFor(connector, settings), full)) {
    if (event.type === 'page') roster[event.kind].push(...event.records);
    else if (event.type !== 'restart') findings.push(event);
    else {
      restarts.push(event.kind);
      roster[event.kind] = [];
      findings = findings.filter(({ kind }) => kind !== event.kind);
    }
  }
  return { roster, findings, restarts, logs };
}

export async function probes(connector: Connector, settings: object) {
  const found = [];
  for await (const probe of connector.probe(await settingsFor(connector, settings), readContext())) found.push(probe);
  return found;
}

export function failure(work: Promise<unknown>): Promise<ConnectorError> {
  return work.then(
    () => Promise.reject(new Error('It should have failed.')),
    (error) => error,
  );
}

/** A practice SIS for one test, with the settings that reach it. */
export async function practice(options: Partial<PracticeSisOptions> = {}) {
  const { roster = smallRoster(), auth = 'bearer' } = options;
  const sis = await startPracticeSis({ ...options, roster, auth });
  onTestFinished(sis.close);
  const { url, tokenUrl, consumerKey, consumerSecret, token } = sis;
  const settings = { url, auth, tokenUrl, consumerKey, consumerSecret, token };
  return {
    sis,
    roster: roster as Roster,
    settings,
    read: (more = {}, context = {}) => pull(oneroster, { ...settings, ...more }, context),
  };
}

interface Asked {
  offset: number;
  limit: number;
  url: URL;
  response: ServerResponse;
}

/** A SIS whose users come from `answer`: ids, with headers, or nothing if it has replied itself. */
export function usersFrom(answer: (asked: Asked) => { ids: string[]; headers?: object } | void) {
  return practice({
    roster: { ...smallRoster(), enrollments: [] },
    intercept({ url }, response) {
      if (!url.pathname.endsWith('/users')) return false;
      const [offset, limit] = ['offset', 'limit'].map((name) => Number(url.searchParams.get(name)));
      const page = answer({ offset, limit, url, response });
      if (page) sendJson(response, 200, { users: page.ids.map((sourcedId) => ({ sourcedId })) }, page.headers);
      return true;
    },
  });
}
