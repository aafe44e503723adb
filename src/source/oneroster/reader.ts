import type { SourceKind } from '../../roster/records.js';
import { ConnectorError } from '../../support/errors.js';
import type { ReadContext, SourceEvent } from '../connector.js';
import { Client } from '../http/client.js';
import type { Transport } from '../http/transport.js';
import { readCheck, signInCheck, type Session } from '../session.js';
import { contentsOf } from './contents.js';
import { CrossReferences } from './cross-references.js';
import { catchUp } from './late-changes.js';
import { pageFetcher, pathOf, readList, type Api } from './pages.js';
import type { Profile } from './profile.js';

/** Each kind is read before the next, and a record comes after those that it refers to: vendors' filters rely on that. */
const KINDS: SourceKind[] = ['orgs', 'sessions', 'resources', 'courses', 'classes', 'users', 'enrollments'];
const MAX_PULLS = 3;

/** One pull of every kind. Says whether the server's revision stayed the same to the end. */
async function* pull(api: Api, kinds: SourceKind[]): AsyncGenerator<SourceEvent, boolean> {
  // All start now, so that the next kind's first pages are there when this one ends.
  const lists = kinds.map((kind) => ({ kind, steps: readList(api, kind) }));
  const references = new CrossReferences(api.hadBrokenLink);
  let revision: string | undefined;
  for (const { kind, steps } of lists) {
    for await (const step of steps) {
      if (step.type === 'restart') references.forget(kind);
      if (step.type !== 'batch') {
        yield step;
        continue;
      }
      const { batch } = step;
      revision ||= batch.revision;
      if (batch.revision && batch.revision !== revision) return false;
      const contents = contentsOf(kind, batch);
      yield* contents.events;
      if (batch.ids.length > 0) yield references.pageOf(kind, contents);
    }
  }
  yield* catchUp(api, references);
  return true;
}

async function* readAll(api: Api, kinds: SourceKind[]): AsyncIterable<SourceEvent> {
  const { transport } = api.client;
  for (let pulls = 1; !(yield* pull(api, kinds)); pulls++) {
    const message = `The SIS's data changed while it was being read (${api.profile.revisionHeader} moved).`;
    if (pulls === MAX_PULLS) {
      const fix = "Schedule the run for a time when the SIS's own import has finished.";
      throw new ConnectorError('source-incomplete', `${message} It was read ${pulls} times.`, fix);
    }
    transport.context.log(`${message} Starting over.`);
    for (const kind of kinds) yield { type: 'restart', kind };
    await transport.pause(transport.settings.retryDelaySeconds);
  }
}

/** A OneRoster 1.1 or 1.2 server. */
export function oneRosterSession(profile: Profile, transport: Transport, context: ReadContext): Session {
  const { today, hadBrokenLink } = context;
  const api = { client: new Client(transport, profile.auth, profile), profile, today, hadBrokenLink };
  const kinds = KINDS.filter((kind) => context.wantResources || kind !== 'resources');
  return {
    read: () => readAll(api, kinds),
    *checks() {
      if (profile.auth.signIn) yield signInCheck(profile.auth.signIn);
      for (const kind of kinds) {
        yield readCheck(pathOf(kind), () => pageFetcher(api, kind)({ offset: 0, limit: 1 }));
      }
    },
  };
}
