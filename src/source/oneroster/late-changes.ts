import type { Enrollment } from '../../roster/records.js';
import { ConnectorError } from '../../support/errors.js';
import type { SourceEvent } from '../connector.js';
import { pagesOf } from '../events.js';
import { keepRows } from '../paging/batch.js';
import { contentsOf } from './contents.js';
import type { CrossReferences, NamedKind } from './cross-references.js';
import { readList, windowOf, type Api, type RosterBatch } from './pages.js';

/** The rows with these ids, from another reading of a list. Undefined if that fails, since the first reading stands. */
async function lookAgain(
  api: Api,
  kind: NamedKind | 'enrollments',
  ids: Set<string>,
  maxRows = Infinity,
): Promise<RosterBatch[] | undefined> {
  if (ids.size === 0) return [];
  let [found, rowsRead]: [RosterBatch[], number] = [[], 0];
  try {
    for await (const step of readList(api, kind)) {
      if (step.type === 'restart') [found, rowsRead] = [[], 0];
      if (step.type !== 'batch') continue;
      const { rows } = step.batch;
      found.push(keepRows(step.batch, (_, index) => ids.has(rows[index]?.sourcedId ?? '')));
      rowsRead += rows.length;
      if (rowsRead >= maxRows) break;
    }
    return found.filter(({ rows }) => rows.length > 0);
  } catch (error) {
    const { signal, context } = api.client.transport;
    if (signal.aborted || !(error instanceof ConnectorError)) throw error;
    context.log(`${error.message} Records that were added or removed during the pull may be reported as faults.`);
    return undefined;
  }
}

/** The events for those of the named records that their list lacked, and has by now. */
async function addedSince(
  api: Api,
  references: CrossReferences,
  kind: NamedKind,
  named: string[],
): Promise<SourceEvent[]> {
  const unknown = new Set(named.filter((id) => id && !references.listed[kind].has(id)));
  const batches = (await lookAgain(api, kind, unknown)) ?? [];
  return batches.flatMap((batch) => {
    const contents = contentsOf(kind, batch);
    return [...contents.events, references.pageOf(kind, contents)];
  });
}

/**
 * The ids of waiting enrollments that the SIS has removed during the pull. The first pages of enrollments are fetched
 * before users and classes, so they may name a user or class that has left since.
 */
async function removedSince(api: Api, references: CrossReferences): Promise<Set<string>> {
  const earlyPages = windowOf(api);
  const early = references.waiting.filter(
    ({ enrollment, page }) => page <= earlyPages && !references.knows(enrollment),
  );
  const ids = new Set(early.map(({ enrollment }) => enrollment.id));
  // Twice as far, since rows may have moved.
  const batches = await lookAgain(api, 'enrollments', ids, 2 * earlyPages * api.client.transport.settings.pageSize);
  if (!batches) return new Set();
  for (const { sourcedId } of batches.flatMap(({ rows }) => rows)) ids.delete(sourcedId);
  return ids;
}

/**
 * Lists are read one after another, so an enrollment can name a student who was registered after users were read.
 * This looks again for each record that is named and unknown, and then passes on the enrollments that waited for it.
 */
export async function* catchUp(api: Api, references: CrossReferences): AsyncIterable<SourceEvent> {
  const waiting = references.waiting.map(({ enrollment }) => enrollment);
  const named = (field: 'classId' | 'userId'): string[] => waiting.map((enrollment) => enrollment[field]);
  const classes = await addedSince(api, references, 'classes', named('classId'));
  yield* await addedSince(api, references, 'courses', [...references.unknownCourses]);
  yield* classes;
  yield* await addedSince(api, references, 'users', named('userId'));
  const removed = await removedSince(api, references);
  const stands = (enrollment: Enrollment): boolean => !removed.has(enrollment.id) && !references.isDeleted(enrollment);
  yield* pagesOf('enrollments', waiting.filter(stands));
}
