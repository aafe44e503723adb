import type { Day } from '../calendar/dates.js';
import type { Config } from '../config/schema.js';
import { destinationIdentity } from '../deliver/index.js';
import { formatOf, sendsKind, type Format } from '../formats/format.js';
import type { NewIds } from '../guard/holds.js';
import { countSeats } from '../roster/classes.js';
import { copyLosses } from '../roster/losses.js';
import type { Answer } from '../roster/questions.js';
import type { Deletion } from '../roster/retirement.js';
import { sql } from '../roster/sql.js';
import { Roster, type RosterFacts } from '../roster/store.js';
import type { Traces } from '../roster/traces.js';
import { addWarnings } from '../steps/check/warnings.js';
import { applyCorrections, type Correcting } from '../steps/correct/correct.js';
import { restoreOwnMarks } from '../steps/correct/own-marks.js';
import { findMerges } from '../steps/correct/same-as.js';
import { chooseLeads } from '../steps/derive/leads.js';
import { deriveMemberships, ensureDistrict } from '../steps/derive/memberships.js';
import { readProducts, type Products } from '../steps/derive/products-file.js';
import { classesWithoutProduct } from '../steps/derive/products-scope.js';
import { linkProducts, type ProductCoverage } from '../steps/derive/products.js';
import { repairLinks } from '../steps/derive/repair-links.js';
import { settleTitles } from '../steps/derive/titles.js';
import { loadAndIdentify } from '../steps/identify/identify.js';
import { inheritFromCourses } from '../steps/load/fill-in.js';
import type { Pull } from '../steps/load/load.js';
import { readNormaliseSettings, type NormaliseSettings } from '../steps/load/normalise.js';
import { yieldLogins } from '../steps/retain/logins.js';
import { rememberForLater } from '../steps/retain/memory.js';
import { dropLongRetired } from '../steps/retain/resent.js';
import type { RetireRules } from '../steps/retain/retire-rules.js';
import { retireUnwanted } from '../steps/retain/retire.js';
import { settleRecords } from '../steps/retain/settle.js';
import { excludeForeignKinds } from '../steps/scope/foreign-kinds.js';
import { checkSelectors } from '../steps/scope/idle-selectors.js';
import { chooseSchoolYear, oldYearEndedBy } from '../steps/scope/school-year.js';
import { applyScope } from '../steps/scope/scope.js';
import { excludePeopleWithoutClass } from '../steps/scope/without-class.js';
import { assertEveryKind } from './empty.js';
import type { Stage } from './job.js';
import { newsOf, type News } from './news.js';

export type BuildSettings = Pick<Config, 'name' | 'classes' | 'scope' | 'guard' | 'sourceProducts' | 'successMaker'> &
  NormaliseSettings & {
    format: Format;
    products: Products;
    /** The rules come from a spreadsheet, and not from the configuration. */
    hasProductSheet?: boolean;
    /** The identity of the destination. */
    destination: string;
  };

/** What people have decided, as far as it shapes a roster. */
export interface Decisions extends Correcting {
  answers: Answer[];
  deletions: Deletion[];
  /** Whether an id was a forgotten person's, so that nobody may be sent under it. */
  isReservedId?: (id: string) => boolean;
  /** The approved rollover, with the staff whose deletion it showed. */
  rehearsal?: { schoolYear: number; staff?: string[] };
}

/** All that a roster depends on. The same inputs give the same roster. */
export interface BuildInputs {
  pull: Pull;
  /** The path of the ledger. */
  ledger: string | undefined;
  decisions: Decisions;
  settings: BuildSettings;
  today: Day;
  /** The path of a roster that was built from the same inputs, and whose suspect losses are to be withheld. */
  withhold?: string;
}

export interface Built {
  /** Open, with the ledger attached. The caller closes it. */
  roster: Roster;
  facts: RosterFacts;
  format: Format;
  products?: ProductCoverage;
  newIds?: NewIds;
  isStillOldYear?: boolean;
  news: News;
  /** What it has learnt of the people that corrections and opt-outs follow. */
  traces?: Traces;
}

export async function readBuildSettings(config: Config): Promise<BuildSettings> {
  const products = await readProducts(config);
  const normalising = await readNormaliseSettings(config);
  return {
    ...config,
    hasProductSheet: typeof config.products === 'string',
    ...normalising,
    products,
    format: formatOf(config),
    destination: destinationIdentity(config.destination),
  };
}

/** Runs some steps on a new roster, which stays open only if they succeed. */
export async function withNewRoster<T>(
  path: string,
  { ledger, today }: Pick<BuildInputs, 'ledger' | 'today'>,
  steps: (roster: Roster) => Promise<T> | T,
): Promise<T> {
  const roster = Roster.create(path, today);
  try {
    roster.useBaseline(ledger);
    return await steps(roster);
  } catch (error) {
    roster.close();
    throw error;
  }
}

function retireRules(roster: Roster, { pull, decisions, settings, today }: BuildInputs, year: number): RetireRules {
  const { guard, format } = settings;
  const ledger = roster.facts('base');
  const staff = decisions.rehearsal?.schoolYear === year ? decisions.rehearsal.staff : undefined;
  return {
    ...guard,
    year,
    isOtherYear: ledger !== undefined && ledger.schoolYear !== year,
    isResend: pull.uploadedBy !== undefined,
    deletions: decisions.deletions,
    rollover:
      ledger && ledger.schoolYear < year
        ? { endedBy: oldYearEndedBy(roster, year, guard.pause, today), staff }
        : undefined,
    sentAs: ledger && formatOf({ ...format.settings, format: ledger.format }),
  };
}

/** What EasyBridge needs beside the records themselves. Retired records take part, and yield to those in use. */
function derive(roster: Roster, settings: BuildSettings, year: number): ProductCoverage | undefined {
  chooseLeads(roster);
  settleTitles(roster, settings.classes.title);
  if (sendsKind(settings.format, 'memberships')) deriveMemberships(roster, year);
  for (const notice of settings.products.notices) roster.addFinding('file-notice', 'resources', '', notice);
  if (sendsKind(settings.format, 'resources'))
    return linkProducts(roster, settings.products.rules, settings.sourceProducts);
  roster.setFate('resources', 'excluded', 'unused', sql`SELECT id FROM main.resources WHERE sent`);
  return undefined;
}

/** Told how far a build has come. */
export interface BuildListener {
  enter(stage: Stage): Promise<void>;
  /** No record will change any more, so the zip can be begun while the build adds warnings and the ledger's tables. */
  onRecordsFinal(roster: Roster): void;
}

/** Turns a pull into a roster at `path`. The steps stand in the order in which a record meets them. */
export function build(path: string, inputs: BuildInputs, { enter, onRecordsFinal }: BuildListener): Promise<Built> {
  const { pull, decisions, settings, today, withhold } = inputs;
  const { scope, guard, format } = settings;
  return withNewRoster(path, inputs, async (roster) => {
    if (withhold) copyLosses(roster, withhold);
    const merged = findMerges(roster, pull, decisions);
    const answers = [...decisions.answers, ...merged.answers];
    const { frozen, absorbed, newIds } = loadAndIdentify(roster, pull, answers, decisions.isReservedId);
    assertEveryKind(roster);
    if (pull.uploadedBy) dropLongRetired(roster, pull.uploadedBy);
    inheritFromCourses(roster);
    const { results: corrections, traces, ownMarks } = applyCorrections(roster, inputs, frozen, merged);

    excludeForeignKinds(roster);
    const choice = {
      today,
      configured: scope.schoolYear,
      pauses: guard.pause,
      rehearsed: decisions.rehearsal?.schoolYear,
    };
    const { year, isStillOldYear } = chooseSchoolYear(roster, choice);
    const matchedValues = checkSelectors(roster, scope, settings.products.rules, settings.hasProductSheet === true);
    const productless =
      scope.classes === 'with-product'
        ? classesWithoutProduct(roster, settings.products.rules, settings.sourceProducts)
        : undefined;
    applyScope(roster, scope, year, productless);

    await enter('reconcile');
    const rules = retireRules(roster, inputs, year);
    const { yielding, unsentEnrollments } = settleRecords(roster, frozen, decisions.answers, rules);
    if (scope.people !== 'all') excludePeopleWithoutClass(roster, scope.people);
    if (format.needsDistrict) ensureDistrict(roster, settings.name);
    repairLinks(roster);
    retireUnwanted(roster, unsentEnrollments, rules);
    yieldLogins(roster, yielding);

    await enter('derive');
    const products = derive(roster, settings, year);
    roster.freezeRecords();
    onRecordsFinal(roster);

    addWarnings(roster, settings, year);
    rememberForLater(roster, absorbed, rules);
    restoreOwnMarks(roster, ownMarks);
    countSeats(roster);

    const { source, sourceHash } = pull;
    const facts: RosterFacts = {
      today,
      schoolYear: year,
      format: format.settings.format,
      source,
      sourceHash,
      destination: settings.destination,
      matchedValues,
      withholds: withhold !== undefined,
      isVerified: true,
      corrections,
    };
    roster.setFacts(facts);
    return { roster, facts, format, products, newIds, isStillOldYear, traces, news: newsOf(roster) };
  });
}
