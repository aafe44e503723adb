import type { Answer } from '../../roster/questions.js';
import { groupBy } from '../../support/group.js';

/** A login follows the SIS, unless another entry holds it. Then it moves only if the holder is gone, or a person says so. */

/** Someone who holds or claims a login that another wants too. */
export interface Party {
  id: string;
  /** The login that EasyBridge has for them, in lower case; empty if they are new. */
  held: string;
  /** The login that tonight's SIS gives them. */
  claimed: string;
  /** The SIS omits or disables them, or gives them neither class nor login. */
  isGone: number;
  /** Their loss waits for a person, so their account stays open tonight. */
  isWithheld: number;
  /** Their row would be sent. One who is out of scope or in doubt is a party all the same: their login must open no other account. */
  isWanted: number;
}

export interface LoginRuling {
  /** Holders who get a placeholder. */
  yielding: Set<string>;
  /** Those who stay as delivered, or are not sent yet if they are new, each with someone who has or wants the login. */
  waiting: Map<string, string>;
  /** Claimants of a login that nobody holds, each with a rival. */
  rivals: Map<string, string>;
  /** Each is a swap, a slipped column or a single claim, and is one question. */
  chains: Party[][];
}

type Dispute = [claimant: Party, holder: Party];

/** Joins the disputes that share a person. */
function chainsOf(disputes: Dispute[]): Party[][] {
  const chainOf = new Map<Party, Party[]>();
  for (const parties of disputes) {
    const [small = [], large = []] = parties
      .map((party) => chainOf.get(party) ?? [party])
      .sort((a, b) => a.length - b.length);
    if (small === large) continue;
    for (const party of small) large.push(party);
    for (const party of [...small, ...parties]) chainOf.set(party, large);
  }
  return [...new Set(chainOf.values())].map((chain) => chain.sort((a, b) => (a.id < b.id ? -1 : 1)));
}

function wantsAnotherLogin({ held, claimed }: Party): boolean {
  return claimed !== '' && claimed !== held;
}

/** The logins that would move if a chain followed the SIS. */
export function claimsOf(chain: Party[]): [id: string, login: string][] {
  return chain.filter(wantsAnotherLogin).map(({ id, claimed }) => [id, claimed]);
}

/** Whether a party may have the login that the SIS gives them; undefined while nobody has answered. */
type AnswerFor = (party: Party) => boolean | undefined;

function readAnswers(answers: Answer[]): AnswerFor {
  const given = new Map<string, boolean>();
  for (const { subject, yes } of answers)
    if (subject.kind === 'login') for (const [id, login] of subject.claims) given.set(`${id}\n${login}`, yes);
  return ({ id, claimed }) => given.get(`${id}\n${claimed}`);
}

/** Someone who is gone, and has an account, keeps the login that they have while anyone else wants the new one. */
function givesWay({ isGone, held }: Party): boolean {
  return Boolean(isGone) && held !== '';
}

/** Adds to the ruling for one login, and returns the disputes over it that only a person can settle. */
function ruleOnLogin(
  claimants: Party[],
  holder: Party | undefined,
  answerFor: AnswerFor,
  { yielding, waiting, rivals }: Omit<LoginRuling, 'chains'>,
): Dispute[] {
  const holderStillClaims = holder !== undefined && holder.claimed === holder.held;
  // Between two disabled people the login stays put, or it would change hands every night. Nor is a withheld holder
  // locked out for someone who is disabled.
  const keepsFromDisabled = holderStillClaims || holder?.isWithheld;
  const holderYields = holder?.isGone && claimants.some(({ isGone }) => !isGone || !keepsFromDisabled);
  if (holderYields) yielding.add(holder.id);
  const keeper = holderYields ? undefined : holder;
  const keeperWasGrantedIt = keeper !== undefined && holderStillClaims && answerFor(keeper) === true;

  const disputes: Dispute[] = [];
  const wanted = claimants.filter(({ isWanted }) => isWanted);
  for (const claimant of wanted) {
    const answer = answerFor(claimant);
    const isOther = (other: Party): boolean => other !== claimant;
    const rival = wanted.find((other) => isOther(other) && !givesWay(other));
    const standsInTheWay = (other: Party): boolean =>
      isOther(other) && answerFor(other) !== false && (other === rival || Boolean(claimant.isGone));

    if (answer === false || (givesWay(claimant) && rival)) {
      waiting.set(claimant.id, (holder ?? rival)?.id ?? '');
    } else if (keeper && answer === undefined) {
      waiting.set(claimant.id, keeper.id);
      if (!claimant.isGone && !keeperWasGrantedIt) disputes.push([claimant, keeper]);
    } else if (wanted.some(standsInTheWay)) {
      rivals.set(claimant.id, (rival ?? wanted.find(isOther))?.id ?? '');
    } else if (keeperWasGrantedIt) {
      waiting.set(claimant.id, keeper.id);
    } else if (keeper && holderStillClaims) {
      // A person has said yes to the claim.
      yielding.add(keeper.id);
    }
  }
  return disputes;
}

export function ruleOnLogins(parties: Party[], answers: Answer[]): LoginRuling {
  const answerFor = readAnswers(answers);
  const holders = new Map(parties.map((party) => [party.held, party]));
  const ruling: Omit<LoginRuling, 'chains'> = { yielding: new Set(), waiting: new Map(), rivals: new Map() };
  const claims = groupBy(parties.filter(wantsAnotherLogin), ({ claimed }) => claimed);
  const disputes = [...claims].flatMap(([login, claimants]) =>
    ruleOnLogin(claimants, holders.get(login), answerFor, ruling),
  );
  // The holder at the end of a chain keeps the disputed login too, although their own new one is free.
  for (const [claimant, holder] of disputes)
    if (holder.isWanted && holder.claimed !== holder.held && !ruling.waiting.has(holder.id))
      ruling.waiting.set(holder.id, claimant.id);
  return { ...ruling, chains: chainsOf(disputes) };
}
