import { count } from '../support/text.js';
import { lacksOnlyBaseline, type RunSummary } from './summary.js';

/** A run in two sentences. They name no person, so they can go into an alert. */
export interface Verdict {
  headline: string;
  /** What to do next; empty if nothing. */
  next: string;
}

function contents({ counts }: RunSummary): string {
  if (!counts) return 'the upload';
  return `${count(counts.students, 'student')}, ${count(counts.staff, 'staff member')} and ${count(counts.classes, 'class')}`;
}

function held(run: RunSummary): Verdict {
  const has = (code: string): boolean => run.holds.some((hold) => hold.code === code);
  if (lacksOnlyBaseline(run)) {
    return {
      headline: run.dry
        ? `Preview of a first upload: ${contents(run)}. Nothing was sent.`
        : 'Held: there is no earlier delivery to compare with. Nothing was sent.',
      next: 'If this is the first upload, run "connector run --first-upload". If another tool has uploaded before, first run "connector adopt ZIP" with its last zip. If the state folder was lost, restore it.',
    };
  }
  const meaning = run.consequences[0] ?? run.holds[0]?.message ?? '';
  if (run.review?.action === 'rollover-approved') {
    const next =
      'On the day, only a further loss of people or schools, or a SIS still on the old year, holds the upload.';
    return { headline: `The rollover rehearsed for ${run.today} is approved.`, next };
  }
  if (run.dry) {
    const next = has('school-year-changed')
      ? 'If this is the new year as it should be, accept it beforehand with "connector approve --rollover".'
      : '';
    return { headline: `Preview: this upload would be held. ${meaning}`, next };
  }
  if (run.review?.action === 'kept-ids')
    return { headline: `Held, then rebuilt with the old ids as run ${run.supersededBy}.`, next: '' };
  if (run.supersededBy)
    return { headline: `Held, and since replaced by run ${run.supersededBy}. ${meaning}`, next: '' };
  const keep = has('new-ids') ? ' To keep the accounts, run "connector approve --keep-ids".' : '';
  return {
    headline: `Held: nothing was sent. ${meaning}`,
    next: `Review it with "connector show ${run.id}".${keep} If the SIS is wrong, correct it: the next good night clears the hold. If the change is right, run "connector approve ${run.id}".`,
  };
}

function delivered(run: RunSummary): Verdict {
  const errors = run.findings
    .filter(({ severity }) => severity === 'error')
    .reduce((sum, group) => sum + group.count, 0);
  const unverified = run.delivery?.verified === 'no' ? ' The delivery could not be verified.' : '';
  const provisional = run.delivery?.provisional
    ? ' Savvas is in Dry Run or OFF mode, so EasyBridge writes nothing.'
    : '';
  return {
    headline: `Delivered: ${contents(run)}.${unverified}${provisional}`,
    next: errors > 0 ? `Correct ${count(errors, 'fault')} in the SIS; "connector show ${run.id}" lists them.` : '',
  };
}

export function verdictOf(run: RunSummary): Verdict {
  switch (run.outcome) {
    case 'running':
      return { headline: 'Running now.', next: '' };
    case 'delivered':
      return delivered(run);
    case 'ready':
      return { headline: `Preview: ${contents(run)} would be delivered. Nothing was sent.`, next: '' };
    case 'held':
      return held(run);
    case 'paused':
      return { headline: `Paused until ${run.pause?.until}, as planned. Nothing was sent.`, next: '' };
    case 'rejected':
      return { headline: 'Rejected: the held upload was discarded. Nothing was sent.', next: '' };
    case 'adopted':
      return {
        headline: `Adopted as the baseline: ${contents(run)}. Nothing was sent.`,
        next: 'See what would change with "connector run --dry".',
      };
    case 'failed': {
      const sent = run.deliveryUnknown
        ? 'Failed, and it is not known whether the upload arrived'
        : 'Failed, and nothing was sent';
      return { headline: `${sent}: ${run.error?.message}`, next: run.error?.fix ?? '' };
    }
  }
}
