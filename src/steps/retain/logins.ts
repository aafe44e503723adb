import type { TempTable } from '../../roster/database.js';
import { idsWithAnyFate, idsWithFate } from '../../roster/fates.js';
import { withheldIds } from '../../roster/losses.js';
import { noLoginFor } from '../../roster/no-login.js';
import { addQuestion, PEOPLE_IN_QUESTION, questionsOf, viewOf, type Answer } from '../../roster/questions.js';
import { remembering, sql, type Sql } from '../../roster/sql.js';
import type { Roster } from '../../roster/store.js';
import { count } from '../../support/text.js';
import { isHeld, type RetainRules } from './held.js';
import { claimsOf, ruleOnLogins, type LoginRuling, type Party } from './login-rules.js';

/** The most people of a chain that its question shows side by side. */
const MOST_SHOWN = 50;

function readParties(roster: Roster, frozen: TempTable<'id'>, answers: Answer[]): Party[] {
  const answered = roster.idTable(
    answers.flatMap(({ subject }) => (subject.kind === 'login' ? subject.claims.map(([, login]) => login) : [])),
  );
  const contested = roster.collect(sql`
    SELECT n.loginKey AS id FROM main.users n CROSS JOIN base.users b ON b.loginKey = n.loginKey WHERE b.sent AND b.id <> n.id
    UNION SELECT loginKey FROM main.users WHERE loginKey <> '' GROUP BY loginKey HAVING count(*) > 1
    UNION SELECT id FROM ${answered}`);
  const hasClass = sql`EXISTS (SELECT 1 FROM main.enrollments e WHERE e.userId = n.id AND e.sent AND (e.endDate = '' OR e.endDate > :today))`;
  const isUnreadable = sql`p.id IN ${idsWithFate('users', 'skipped')}`;
  const isWithheld = sql`p.id IN ${withheldIds('users')}`;
  // A withheld person whom the SIS may only have renumbered keeps their login, or it would open an empty account.
  const mayBeListed = sql`${isWithheld} AND p.id IN ${PEOPLE_IN_QUESTION}`;
  const isGone = sql`CASE WHEN n.id IS NULL THEN NOT (${isUnreadable} OR ${mayBeListed})
    WHEN p.id IN ${frozen} THEN false
    ELSE n.enabled = 'false' OR n.loginKey = '' AND NOT ${hasClass} END`;
  return roster.all(sql`WITH parties AS (
      SELECT id FROM main.users WHERE loginKey IN ${contested}
      UNION SELECT id FROM base.users WHERE sent AND loginKey IN ${contested})
    SELECT p.id, iif(${isHeld('users')}, b.loginKey, '') AS held, coalesce(n.loginKey, '') AS claimed,
      ${isGone} AS isGone, ${isWithheld} AS isWithheld,
      coalesce(n.sent, 0) AND p.id NOT IN ${frozen} AS isWanted
    FROM parties p LEFT JOIN main.users n ON n.id = p.id LEFT JOIN base.users b ON b.id = p.id`);
}

function askAboutChain(roster: Roster, chain: Party[]): void {
  const records = chain
    .slice(0, MOST_SHOWN)
    .map(({ id }) => ({ delivered: viewOf(roster, 'base', id), sis: viewOf(roster, 'main', id) }));
  const [first, second] = records.map(({ delivered, sis }) => (sis ?? delivered)?.name);
  const who =
    chain.length === 2 ? `${first} and ${second}` : `${first}, ${second} and ${count(chain.length - 2, 'other')}`;
  addQuestion(roster, {
    text: `The SIS moves a login from one person to another, among ${who}. Is the SIS right?`,
    records,
    meanwhile: 'Each keeps the login that they had. One who is new is not sent yet.',
    ifYes: 'Each gets the login that the SIS gives. If it gives one to two people, the one who had it loses it.',
    ifNo: 'Each stays as last delivered until the SIS is corrected.',
    people: chain.map(({ id }) => id),
    subject: { kind: 'login', claims: claimsOf(chain) },
  });
}

/** Rules on the logins that several people hold or claim, and asks about those that only a person can settle. */
export function settleLogins(
  roster: Roster,
  frozen: TempTable<'id'>,
  answers: Answer[],
  { isResend }: Pick<RetainRules, 'isResend'>,
): LoginRuling {
  const parties = readParties(roster, frozen, answers);
  if (isResend) {
    // An earlier upload knows nothing of who has a login now, so it takes none away.
    const allPresent = parties.map((party) => ({ ...party, isGone: 0 }));
    return ruleOnLogins(allPresent, []);
  }
  const ruling = ruleOnLogins(parties, answers);
  // Where it is already asked whether two are one person, that answer will settle their login too.
  const asked = new Set(questionsOf(roster).map(({ people }) => people.toSorted().join('\n')));
  for (const chain of ruling.chains) if (!asked.has(chain.map(({ id }) => id).join('\n'))) askAboutChain(roster, chain);
  return ruling;
}

/** Those who can't have their login tonight stay as delivered, or are skipped if they are new. */
export function keepWaiting(roster: Roster, { waiting, rivals }: LoginRuling): void {
  if (waiting.size + rivals.size === 0) return;
  const isOwnRow = sql`sent AND id NOT IN ${idsWithAnyFate('users')}`;
  const sharesLogin = sql`EXISTS (SELECT 1 FROM main.users o WHERE o.loginKey = u.loginKey AND o.id <> u.id)`;
  const others = roster.collect(sql`SELECT value ->> 0 AS id, value ->> 1 AS other FROM json_each(:pairs)`, {
    pairs: JSON.stringify([...waiting, ...rivals]),
  });
  const isDelivered = sql`id IN (SELECT id FROM base.users b WHERE ${isHeld('users')})`;
  roster.addFindings(
    'shared-federated-id',
    'users',
    sql`SELECT id, 'shared with ' || other AS detail FROM ${others} CROSS JOIN main.users u USING (id)
      WHERE ${isOwnRow} AND (NOT ${isDelivered} OR enabled <> 'false' AND ${sharesLogin})`,
  );
  const among = (people: Map<string, string>): Sql =>
    sql`SELECT id FROM main.users WHERE id IN ${roster.idTable(people.keys())} AND ${isOwnRow}`;
  roster.setFate('users', 'carried', 'login-held', sql`${among(waiting)} AND ${isDelivered}`);
  roster.setFate('users', 'skipped', 'shared-federated-id', sql`${among(waiting)} UNION ${among(rivals)}`);
}

/**
 * Gives a placeholder to each holder who yields, and to anyone whose old row, sent from the ledger, has a login that is
 * now another's.
 */
export function yieldLogins(roster: Roster, yielding: TempTable<'id'>): void {
  const claimOrder = sql`id IN ${yielding}, id IN ${idsWithFate('users', 'retired')}, id IN ${idsWithFate('users', 'carried')}, id`;
  const outranked = sql`SELECT id FROM (SELECT id, row_number() OVER (PARTITION BY loginKey ORDER BY ${claimOrder}) AS place
    FROM main.users WHERE sent AND loginKey IN (SELECT loginKey FROM main.users WHERE sent GROUP BY loginKey HAVING count(*) > 1))
    WHERE place > 1`;
  const stillHolds = sql`SELECT n.id FROM ${yielding} CROSS JOIN main.users n USING (id) JOIN base.users b USING (id)
    WHERE n.sent AND n.loginKey = b.loginKey`;
  const replace =
    roster.prepare(sql`UPDATE main.users SET sourceValues = ${remembering('federatedId')}, federatedId = :login, loginKey = :login,
    username = :login, email = iif(fold(email) = loginKey, '', email) WHERE id = :id`);
  for (const id of roster.column(sql`${outranked} UNION ${stillHolds}`)) {
    replace.run({ id, login: noLoginFor(id) });
    roster.addFinding('login-yielded', 'users', id, '');
  }
}
