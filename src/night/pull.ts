import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { MS_PER_DAY } from '../calendar/dates.js';
import type { Config } from '../config/schema.js';
import { sql } from '../roster/sql.js';
import { Roster } from '../roster/store.js';
import type { ReadContext, SourceEvent } from '../source/connector.js';
import { readAdditions } from '../steps/load/additions-file.js';
import { stageAdditions } from '../steps/load/additions.js';
import type { Pull } from '../steps/load/load.js';
import { readNormaliseSettings, type NormaliseSettings } from '../steps/load/normalise.js';
import { StagingThread } from '../steps/load/staging-thread.js';
import { Staging } from '../steps/load/staging.js';
import { ConnectorError } from '../support/errors.js';
import { collectGarbage, keepHeapSmall } from '../support/memory.js';
import { redact } from '../support/redact.js';
import { revealSecrets } from '../support/secret.js';
import type { Job } from './job.js';
import { OriginWriter } from './pull-origin.js';

/** A pull of more records than this is worth a second thread, and leaves enough garbage to be worth collecting. */
const MANY_RECORDS = 20_000;
/** Past this many, the ids that a source remembers take so much memory that a smaller, slower heap is worth it. */
const VERY_MANY_RECORDS = 500_000;
/** With a ledger this large the heap is kept small from the start, since the process keeps what its first pages took. */
const LARGE_LEDGER_BYTES = 250e6;
/** So many are held in memory. Any beyond them only cost the SIS a second reading of a list. */
const MOST_BROKEN_LINKS = 100_000;

/** Tells one SIS from another. An address keeps neither its credentials nor its query, which may hold some. */
export async function sourceIdentity({ source: { connector, settings } }: Config): Promise<Omit<Pull, 'path'>> {
  const given =
    connector.identity?.(await revealSecrets(settings)) ??
    (typeof settings.url === 'string' ? settings.url : connector.id);
  const identity = given.replace(/\/\/[^/]*@/, '//').replace(/\/*(\?.*)?$/, '');
  return { identity, source: redact(identity), sourceHash: createHash('sha256').update(identity).digest('hex') };
}

/** A district's own source may ignore the signal, and must not hold the run past its deadline. */
async function* untilAborted<T>(items: AsyncIterable<T>, signal: AbortSignal): AsyncGenerator<T> {
  const iterator = items[Symbol.asyncIterator]();
  let abandon = (): void => undefined;
  const onAbort = (): void => abandon();
  signal.addEventListener('abort', onAbort);
  try {
    for (;;) {
      signal.throwIfAborted();
      const next = await new Promise<IteratorResult<T>>((resolve, reject) => {
        abandon = () => reject(signal.reason);
        iterator.next().then(resolve, reject);
      });
      if (next.done) return;
      yield next.value;
    }
  } finally {
    signal.removeEventListener('abort', onAbort);
    const closing = iterator.return?.().catch(() => undefined);
    if (!signal.aborted) await closing;
  }
}

/** Sees each event, and adds to the pull after the last. Until then, another thread may be writing to the file. */
interface Follower {
  take(event: SourceEvent): void;
  finish(): void;
}

/** Stages a source's records in the run's folder. Only a source that ends without an error has given them all. */
export async function stage(
  job: Job,
  events: AsyncIterable<SourceEvent>,
  settings: NormaliseSettings,
  follow?: (staging: Staging) => Follower,
): Promise<void> {
  const staging = new Staging(job.fileOf('pull'), settings);
  let thread: StagingThread | undefined;
  try {
    const follower = follow?.(staging);
    let records = 0;
    for await (const event of untilAborted(events, job.signal)) {
      // The thread is started early, so that it has loaded its code when its turn comes.
      if (records > MANY_RECORDS / 4) thread ??= new StagingThread(staging.path, settings);
      if (records > MANY_RECORDS && thread?.canTake(event)) await thread.take(event);
      else {
        // Only one thread writes to the file at a time.
        await thread?.finish();
        staging.take(event);
      }
      follower?.take(event);
      if (event.type !== 'page') continue;
      records += event.records.length;
      if (records > VERY_MANY_RECORDS) keepHeapSmall();
      job.surroundings.onProgress?.({ run: job.run.id, type: 'read', records });
    }
    await thread?.finish();
    follower?.finish();
    if (records > MANY_RECORDS) collectGarbage();
  } finally {
    await thread?.stop();
    staging.close();
  }
}

/** Grace, retirement and deletion all count days, so a wrong clock would cut them short. */
function assertClockAgrees(ours: Date, theirs: Date): void {
  const isFarOff = Math.abs(ours.getTime() - theirs.getTime()) > MS_PER_DAY;
  if (!isFarOff) return;
  throw new ConnectorError(
    'clock-wrong',
    `This machine's clock says ${ours.toISOString()}, and the SIS's ${theirs.toISOString()}. They are over a day apart.`,
    'Correct whichever clock is wrong, then run again.',
  );
}

/** Stages a source's records under the configuration, with the additions. `readBy` is the run that read the SIS. */
export async function stageSource(job: Job, read: () => AsyncIterable<SourceEvent>, readBy: string): Promise<Pull> {
  const { config, run } = job;
  const additions = await readAdditions(config.additions);
  const normalising = await readNormaliseSettings(config);
  const identity = await sourceIdentity(config);
  await job.enter('pull');
  await stage(job, read(), normalising, (staging) => {
    const origin = new OriginWriter(staging, config);
    return {
      take: (event) => origin.take(event),
      finish(): void {
        const lastRows = origin.lastRows();
        stageAdditions(staging, additions, run.today);
        origin.finish({ run: readBy, sourceHash: identity.sourceHash, lastRows });
      },
    };
  });
  return { path: job.fileOf('pull'), ...identity };
}

function brokenLinksIn(ledger: string): ReadContext['hadBrokenLink'] {
  const roster = Roster.open(ledger);
  try {
    const select = sql`SELECT kind || ' ' || id FROM findings WHERE code = 'broken-link' LIMIT ${MOST_BROKEN_LINKS}`;
    const broken = new Set(roster.column(select));
    return (kind, id) => broken.has(`${kind} ${id}`);
  } finally {
    roster.close();
  }
}

/** Reads the district's SIS, and its additions. */
export async function readSource(job: Job, ledger: string | undefined): Promise<Pull> {
  const { config, run, clock, signal, log } = job;
  const { connector, settings } = config.source;
  const context = {
    clock,
    signal,
    log,
    today: run.today,
    schoolYear: config.scope.schoolYear,
    wantResources: config.sourceProducts,
    onServerTime: run.dry ? undefined : (time: Date) => assertClockAgrees(clock(), time),
    hadBrokenLink: ledger ? brokenLinksIn(ledger) : undefined,
  };
  if (ledger && statSync(ledger).size > LARGE_LEDGER_BYTES) keepHeapSmall();
  const revealed = await revealSecrets(settings);
  return stageSource(job, () => connector.read(revealed, context), run.id);
}
