/**
 * A record's fate. One without a disposition is sent as the source gave it, repairs apart.
 * carried: sent from the baseline. skipped: faulty, not sent. excluded: left out on purpose. removed: gone from the source.
 */
export type Outcome = 'carried' | 'skipped' | 'excluded' | 'removed';

/** Why, in words that follow "because". A skipped record's cause may also be the code of its finding. */
export const CAUSES = {
  faulty: 'its record in the SIS is faulty',
  'maybe-unreadable': 'it may be one of the records that came without an id',
  grace: 'it has vanished from the SIS, and is kept for the grace period',
  'term-ended': 'its term has ended and the SIS no longer lists it, so it stays until the new school year',
  'left-class': 'it has vanished from the SIS, so it is sent with an end date',
  'with-ended': 'it has ended and the SIS no longer lists it',
  needed: 'the SIS no longer lists it, but other records still name it',
  'depends-on': 'a record that it needs is not sent',
  scope: "the configuration's scope leaves it out",
  'other-year': 'it belongs to another school year',
  'role-ignored': 'EasyBridge ignores its role',
  'org-type': 'it is neither a school nor a district',
  'no-class': 'scope.people is with-class, and it has no class',
  unused: 'nothing in the upload uses it',
  vanished: 'the SIS no longer lists it',
  unlinked: 'neither a product rule nor the SIS gives it any more',
  disabled: 'the SIS has disabled the account',
  'new-id': 'it has returned under a new id',
} as const;

export type Cause = keyof typeof CAUSES;

/** Carried for one of these, a record counts as lost on the first night. */
export const LOSING_CAUSES: Cause[] = ['faulty', 'maybe-unreadable', 'grace', 'left-class'];

/** Once delivered as carried for one of these, a record's deletion has been counted already. */
export const FORESEEN_CAUSES: Cause[] = ['grace', 'left-class', 'needed'];

export interface Disposition {
  outcome: Outcome;
  cause: string;
  since: string;
  /** For a dependant, the record at the root of it, as `kind:id`. */
  root: string;
}

export function causeWords(cause: string): string {
  return CAUSES[cause as Cause] ?? CAUSES.faulty;
}
