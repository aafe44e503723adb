import type { Enrollment, Org, SourceKind } from '../../roster/records.js';
import { ConnectorError } from '../../support/errors.js';
import type { Page, ReadContext, SourceEvent } from '../connector.js';
import { Client } from '../http/client.js';
import type { Transport } from '../http/transport.js';
import { readWhole } from '../paging/collection.js';
import { IdSet } from '../paging/id-set.js';
import { OffsetPages } from '../paging/offsets.js';
import { readCheck, signInCheck, type Session } from '../session.js';
import { pageFetcher, pathOf, type Api, type RosterBatch } from './pages.js';
import type { Profile } from './profile.js';

/** Each kind comes whole before the next, and after those that it refers to. Vendors' filters rely on that. */
const KINDS: SourceKind[] = ['orgs', 'sessions', 'resources', 'courses', 'classes', 'users', 'enrollments'];
const MAX_PULLS = 3;

/** The users or classes that the SIS has marked `tobedeleted`. One that it also lists as active is not among them. */
class Deletions {
  readonly #deleted = new IdSet();
  readonly #active = new IdSet();

  note({ deletedIds, records }: RosterBatch): void {
    for (const id of deletedIds) if (id) this.#deleted.add(id);
    for (const { id } of records) this.#active.add(id);
  }

  has(id: string): boolean {
    return this.#deleted.size > 0 && this.#deleted.has(id) && !this.#active.has(id);
  }
}

/** What later kinds need to know of earlier ones. */
class Links {
  #orgs: Org[] = [];
  readonly #deletions = { users: new Deletions(), classes: new Deletions() };

  forget(kind: SourceKind): void {
    if (kind === 'orgs') this.#orgs = [];
    if (kind === 'users' || kind === 'classes') this.#deletions[kind] = new Deletions();
  }

  pageOf(kind: SourceKind, batch: RosterBatch): Page {
    const page = { type: 'page', kind, records: batch.records } as Page;
    if (page.kind === 'orgs') this.#orgs = this.#orgs.concat(batch.records as Org[]);
    if (page.kind === 'users' || page.kind === 'classes') this.#deletions[page.kind].note(batch);
    if (page.kind === 'courses') {
      const owner =
        this.#orgs.find(({ type }) => type === 'district') ?? this.#orgs.find(({ type }) => type === 'school');
      for (const course of page.records) course.orgId ||= owner?.id ?? '';
    }
    if (page.kind === 'enrollments') {
      const { users, classes } = this.#deletions;
      page.records = (batch.records as Enrollment[]).filter(
        (seat) => !users.has(seat.userId) && !classes.has(seat.classId),
      );
    }
    return page;
  }
}

/** One pull of every kind. Says whether the server's revision stayed the same to the end. */
async function* pull(api: Api, kinds: SourceKind[]): AsyncGenerator<SourceEvent, boolean> {
  const { transport } = api.client;
  const window = transport.settings.concurrency * 2;
  // All start now, so that the next kind's first pages are there when this one ends.
  const collections = kinds.map((kind) => {
    const open = (pageSize: number): AsyncIterable<RosterBatch> =>
      new OffsetPages(pageFetcher(api, kind, pageSize), window);
    return { kind, steps: readWhole(transport, { kind, what: pathOf(kind), open }) };
  });
  const links = new Links();
  let revision: string | undefined;
  for (const { kind, steps } of collections) {
    for await (const step of steps) {
      if (step.type === 'restart') links.forget(kind);
      if (step.type !== 'batch') {
        yield step;
        continue;
      }
      const { batch } = step;
      if (batch.revision && batch.revision !== (revision ??= batch.revision)) return false;
      yield* batch.events;
      if (batch.ids.length > 0) yield links.pageOf(kind, batch);
    }
  }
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
  const api = { client: new Client(transport, profile.auth, profile), profile, today: context.today };
  const kinds = KINDS.filter((kind) => context.wantResources || kind !== 'resources');
  return {
    read: () => readAll(api, kinds),
    *checks() {
      if (profile.auth.signIn) yield signInCheck(profile.auth.signIn);
      for (const kind of kinds) {
        yield readCheck(pathOf(kind), () => pageFetcher(api, kind, 1)({ offset: 0, wanted: () => true }));
      }
    },
  };
}
