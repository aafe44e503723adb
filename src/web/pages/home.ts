import { html } from 'hono/html';
import { verdictOf } from '../../run/verdict.js';
import type { Overview } from '../overview.js';
import { districtPath, runPath } from '../paths.js';
import type { Page } from './layout.js';
import { badge, facts, outcomeBadge, prose, type Content, type Html } from './parts.js';
import { moment } from './times.js';

export function holdNotice(district: Overview): Content {
  const { hold, name } = district;
  if (!hold) return undefined;
  return html`<div class="notice warn split">
    <div>
      <p class="lead">${name} has an upload waiting for your decision.</p>
      <p>${prose(hold.consequences[0] ?? hold.holds[0]?.message ?? '')}</p>
    </div>
    <a class="button primary" href="${runPath(district, hold.id)}">Review the held upload</a>
  </div>`;
}

function stateBadge({ problem, last }: Overview): Html {
  if (problem) return badge('Needs repair', 'bad');
  return last ? outcomeBadge(last) : badge('New', 'plain');
}

function sentence({ problem, last, hold }: Overview): Content {
  if (problem) return prose(`${problem.message} ${problem.fix}`);
  if (!last) return 'Nothing has been sent yet.';
  // The hold's own notice is just above.
  if (last.id === hold?.id) return 'The last upload was held, so EasyBridge still has what it had before.';
  const { headline, next } = verdictOf(last);
  return prose(last.outcome === 'failed' ? `${headline} ${next}` : headline);
}

function times(district: Overview): Content {
  const { config, problem, last, delivered, running, nextRun } = district;
  if (!config) return undefined;
  const link = (run: string, at: string): Html =>
    html`<a href="${runPath(district, run)}">${moment(at, config.timezone)}</a>`;
  return facts({
    'Last delivery': delivered?.delivery ? link(delivered.id, delivered.delivery.at) : !problem && 'None yet',
    'Last run': last && last.id !== delivered?.id && link(last.id, last.startedAt),
    'Next run': running ? 'Running now' : nextRun ? moment(nextRun, config.timezone) : 'Not scheduled',
  });
}

/** A district's state in one sentence, with its last delivery and next run. */
export function stateCard(district: Overview, heading: Content): Html {
  return html`<section class="card">
    <div class="heading">
      <h2>${heading}</h2>
      ${stateBadge(district)}
    </div>
    <p>${sentence(district)}</p>
    ${times(district)}
  </section>`;
}

function urgency({ hold, problem, last }: Overview): number {
  return Number(Boolean(hold ?? problem) || last?.outcome === 'failed');
}

export function homePage(districts: Overview[]): Page {
  const sorted = districts.toSorted((a, b) => urgency(b) - urgency(a) || a.name.localeCompare(b.name));
  const heading = (district: Overview): Content =>
    district.config ? html`<a href="${districtPath(district)}">${district.name}</a>` : district.name;
  const body = html`<h1>Roster status</h1>
    ${sorted.map(holdNotice)} ${sorted.map((district) => stateCard(district, heading(district)))}
    ${sorted.length === 0 && html`<p class="card">No district is configured.</p>`}`;
  return { title: 'Roster status', body };
}
