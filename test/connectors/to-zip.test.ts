import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import files from '../../connectors/files/index.js';
import { dayIn } from '../../src/calendar/dates.js';
import { sendJson } from '../../src/sandbox/sis-server.js';
import { tempFolder } from '../helpers/folders.js';
import { pull, smallRoster } from '../source/pull.js';
import { Fake } from './fakes/fake.js';
import { FAKES } from './fakes/index.js';

const run = promisify(execFile);
const MAIN = 'dist/src/cli/main.js';
const district = smallRoster(12, dayIn('UTC', new Date()));

async function expectDistrictInZip(source, folder = tempFolder(), main = MAIN) {
  const config = join(folder, 'connector.yaml');
  writeFileSync(config, JSON.stringify({ timezone: 'UTC', source, destination: { type: 'folder', path: 'out' } }));
  await run(process.execPath, [main, 'run', '--first-upload', '--config', config]);
  const { roster } = await pull(files, { path: join(folder, 'out') });
  const inClasses = ({ users, enrollments }) =>
    enrollments.map(({ userId }) => users.find(({ id }) => id === userId).email).sort();
  expect(inClasses(roster)).toEqual(inClasses(district));
  expect(roster.classes).toHaveLength(district.classes.length);
  expect(roster.users.filter(({ email, federatedId }) => federatedId !== email)).toEqual([]);
}

test.each(FAKES)('$name carries its district to a zip', async ({ type, start }) => {
  await expectDistrictInZip({ type, ...(await start(district)).settings });
});

test("the guide's module works from an installed package, as a function and with an import", async () => {
  const folder = tempFolder();
  const installed = join(folder, 'node_modules/connector');
  mkdirSync(installed, { recursive: true });
  // Packed from a view without scripts, since npm would otherwise build again under the other tests.
  const view = tempFolder();
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  writeFileSync(join(view, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  cpSync('dist', join(view, 'dist'), { recursive: true });
  await run('npm', ['pack', '--offline'], { cwd: view });
  const tarball = readdirSync(view).find((name) => name.endsWith('.tgz'));
  await run('tar', ['-xzf', join(view, tarball), '-C', installed, '--strip-components=1']);
  symlinkSync(resolve('node_modules'), join(installed, 'node_modules'));

  const fake = new Fake();
  await fake.serve(({ url, headers }, response) =>
    sendJson(response, headers['x-api-key'] === 'my-key' ? 200 : 401, district[url.pathname.slice(1)]),
  );
  const [, guide] = /```js\n([^]*?)```/.exec(readFileSync('docs/adding-a-source.md', 'utf8'));
  const importing = guide.replace(/export default \((\{.*?\})\) =>/, "import $1 from 'connector';\nexport default");
  expect(importing).not.toBe(guide);
  for (const [name, code] of Object.entries({ guide, importing })) {
    mkdirSync(join(folder, name));
    writeFileSync(join(folder, name, 'my-sis.mjs'), code);
    const source = { type: './my-sis.mjs', url: fake.origin, apiKey: 'my-key' };
    await expectDistrictInZip(source, join(folder, name), join(installed, MAIN));
  }
});
