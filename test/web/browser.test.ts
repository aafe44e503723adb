import axe from 'axe-core';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { toRoster } from '../../src/sandbox/district.js';
import { startDemoDistrict } from '../../src/sandbox/demo-district.js';
import { CLI, connector } from '../helpers/cli.js';
import { readUpload } from '../helpers/district.js';
import { tempFolder } from '../helpers/folders.js';
import { lacks } from '../helpers/programs.js';
import { HTML_NAME } from './rig.js';

let browser: Browser;

/** Starts the built CLI for the length of a test, and resolves to what it has printed once that fits. */
function start(args: string[], ready: RegExp) {
  const child = spawn(process.execPath, [CLI, ...args]);
  const closed = once(child, 'close');
  onTestFinished(async () => void (child.kill(), await closed));
  let output = '';
  return new Promise<RegExpExecArray>((resolve, reject) => {
    const read = (text: string) => {
      const match = ready.exec((output += text));
      if (match) resolve(match);
    };
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', read);
    void closed.then(() => reject(new Error(`It ended early: ${output}`)));
  });
}

/** A tab that fails its test if it asks for anything from elsewhere, or the browser has to block something. */
async function newTab(origin: string) {
  const page = await browser.newPage();
  page.setDefaultTimeout(40_000);
  const faults: string[] = [];
  page.on('request', (request) => void (request.url().startsWith(origin) || faults.push(request.url())));
  page.on(
    'console',
    (message) => void (/Content.Security.Policy/i.test(message.text()) && faults.push(message.text())),
  );
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  return page;
}

/** No serious axe fault, markup from a name, or sideways scrolling: on a dark phone and on a light desktop. */
async function expectSound(page: Page) {
  await page.waitForLoadState();
  await page.evaluate(axe.source);
  for (const [width, colorScheme] of [
    [360, 'dark'],
    [1200, 'light'],
  ] as const) {
    await page.setViewportSize({ width, height: 800 });
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate<axe.AxeResults>(`axe.run({ resultTypes: ['violations'] })`);
    const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
    expect(serious.map(({ id, nodes }) => `${page.url()} at ${width}: ${id}: ${nodes[0].html}`)).toEqual([]);
    expect(await page.evaluate('document.documentElement.scrollWidth'), page.url()).toBe(width);
  }
  expect(await page.locator('img, b, script').count()).toBe(0);
}

async function logIn(page: Page, token: string) {
  await page.getByLabel('Token').fill(token);
  await page.getByRole('button', { name: 'Log in' }).click();
}

describe.skipIf(lacks('chromium'))('in a browser', () => {
  beforeAll(async () => {
    const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(() => browser?.close());

  it('a person reviews and approves a held night at the daemon, and the zip arrives', async () => {
    const folder = tempFolder();
    const demo = await startDemoDistrict(folder, 150);
    onTestFinished(demo.close);
    // No scheduled night may replace the hold in the middle of the test.
    appendFileSync(demo.configFile, `schedule: '0 ${(new Date().getUTCHours() + 6) % 24} * * *'\n`);
    const roster = toRoster(demo.district);
    const gone = roster.users.filter(({ role, email }) => role === 'student' && email).slice(0, 40);
    gone[0].givenName = HTML_NAME;
    demo.sis.setRoster(roster);
    const config = ['--config', demo.configFile];
    expect((await connector(['run', '--first-upload', ...config])).status).toBe(0);
    const ids = gone.map(({ id }) => id);
    const users = roster.users.filter(({ id }) => !ids.includes(id));
    const stays = users.find(({ role }) => role === 'student')!.id;
    demo.sis.setRoster({
      ...roster,
      users,
      enrollments: roster.enrollments.filter(({ userId }) => !ids.includes(userId)),
    });
    expect((await connector(['run', '--out', join(folder, 'out'), ...config])).status).toBe(3);
    const arrived = async () => {
      const zip = readdirSync(demo.inbox).sort().at(-1)!;
      return (await readUpload(join(demo.inbox, zip)))['users.csv'].map(({ sourcedId }) => sourcedId);
    };

    const reportUrl = pathToFileURL(join(folder, 'out', 'report.html')).href;
    const report = await newTab(reportUrl);
    await report.goto(reportUrl);
    expect(await report.innerText('main')).toContain(HTML_NAME);
    expect(await report.locator('a, form').count()).toBe(0);
    await expectSound(report);

    const [url] = await start(['daemon', ...config], /http:\/\/127\.0\.0\.1:\d+(?=\D)/);
    const page = await newTab(url);
    const click = (role: 'link' | 'button', name: string) => page.getByRole(role, { name }).first().click();
    const sees = async (text: string) => {
      await page.getByText(text).first().waitFor();
      await expectSound(page);
    };
    await page.goto(url);
    await logIn(page, 'not the token');
    await sees('That is not the token.');
    await logIn(page, readFileSync(join(folder, 'status-token'), 'utf8'));
    await sees('waiting for your decision');
    await click('link', 'Maple Falls');
    await sees('Night by night');

    await click('link', 'Look up');
    await page.getByRole('searchbox').fill('bobby');
    await click('button', 'Search');
    await sees(HTML_NAME);
    expect(await page.innerText('main')).toContain('because the SIS no longer lists it');
    await page.getByRole('searchbox').fill(stays);
    await click('button', 'Search');
    await sees('Yes, if single sign-on sends');

    await page.goto(url);
    await click('link', 'Review the held upload');
    await sees('40 students would lose their progress');
    await click('link', 'Search findings');
    await sees('By cause');
    await page.goBack();
    await page.getByRole('searchbox').fill('bobby');
    await click('button', 'Search');
    await sees('In all: 40 removed');
    expect(await page.locator('tbody th').allInnerTexts()).toEqual([expect.stringContaining(HTML_NAME)]);

    await click('link', 'Run of');
    await click('link', 'Approve');
    await sees('What would be lost');
    expect(await arrived()).toEqual(expect.arrayContaining(ids));
    await page.getByLabel('Your name').fill('Pat Example');
    await click('button', 'Approve and send');
    await page.getByText('Approved by Pat Example').waitFor();
    await sees('Delivered: ');
    expect((await arrived()).filter((id) => ids.includes(id))).toEqual([]);
    expect(await arrived()).toContain(stays);

    await click('link', 'Maple Falls');
    await click('button', 'Preview now');
    await page.getByText('would be delivered. Nothing was sent.').waitFor();
    await click('button', 'Log out');
    await page.goto(`${url}/districts/connector`);
    expect(await page.innerText('h1')).toBe('Log in');
  });

  it('demo --serve shows some nights of history, and the daemon can run beside it', async () => {
    const folder = tempFolder();
    const [, url, token] = await start(
      ['demo', '--serve', '--dir', folder],
      /status page: (\S+)\s+Its token: +(\w+)\n/,
    );
    const page = await newTab(url);
    await page.goto(`${url}/districts/connector`);
    await logIn(page, token);
    await page.getByRole('img', { name: /Students by night. The largest drop is \d+, on .* \(held\)/ }).waitFor();
    expect(await page.locator('tbody .badge').allInnerTexts()).toEqual(['Held', ...Array(5).fill('Delivered')]);
    const [second] = await start(
      ['daemon', '--config', join(folder, 'connector.yaml')],
      /http:\/\/127\.0\.0\.1:\d+(?=\D)/,
    );
    expect((await fetch(`${second}/healthz`)).status).toBe(200);
  });
});
