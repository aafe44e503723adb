/** The packing thread runs built code, so these tests use the built modules. */
import { copyFileSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { formatOf } from '../../src/formats/format.js';
import { packUpload } from '../../src/formats/pack.js';
import { Database } from '../../src/roster/database.js';
import { connector } from '../helpers/cli.js';
import { tempFolder } from '../helpers/folders.js';

const { packerFor, WORTH_A_THREAD_BYTES } = await import(
  new URL('../../dist/src/night/packer.js', import.meta.url).href
);
const FORMAT = formatOf({ format: 'oneroster', oneroster: { emptyProductFiles: false, schoolYearType: 'schoolYear' } });

test('a large roster, packed on a second thread, gives the same files as on the first', async () => {
  const dir = join(tempFolder(), 'demo');
  const demo = JSON.parse((await connector(['demo', '--students', '10000', '--json', '--dir', dir])).stdout);
  // The second night withholds a school, so its first zip was dropped half way.
  const { id, delivery } = demo.runs[1];
  const zip = join(demo.zip, '..', delivery.name);
  const fileOf = (name: string) => join(dir, 'state', 'runs', id, name);
  expect(statSync(fileOf('pull.db')).size).toBeGreaterThan(WORTH_A_THREAD_BYTES);
  copyFileSync(fileOf('roster.db'), join(dir, 'roster.db'));
  const roster = new Database(join(dir, 'roster.db'), 'join');
  onTestFinished(() => roster.close());
  const isAsDelivered = (name: string) => readFileSync(zip).equals(readFileSync(join(dir, name)));
  await packUpload(roster, FORMAT, join(dir, 'again.zip'));
  expect(isAsDelivered('again.zip')).toBe(true);
  expect((await connector(['validate', zip])).status).toBe(0);

  // The build goes on writing findings meanwhile, at first for longer than SQLite would wait by default.
  const packer = packerFor(fileOf('pull.db'), FORMAT, join(dir, 'beside-writes.zip'));
  roster.exec('BEGIN EXCLUSIVE');
  packer.begin(roster);
  await sleep(7000);
  roster.exec('COMMIT');
  let isPacked = false;
  const packed = packer.finish(roster).finally(() => (isPacked = true));
  for (let count = 0; !isPacked; count++) {
    roster.run(`INSERT INTO findings VALUES ('users', :id, 'odd-value', hex(randomblob(2000)))`, { id: String(count) });
    await sleep(2);
  }
  expect((await packed).hash.sha256).toBe(demo.runs[1].upload.sha256);
  expect(isAsDelivered('beside-writes.zip')).toBe(true);

  const failing = packerFor(fileOf('pull.db'), FORMAT, join(dir, 'no-such-folder', 'upload.zip'));
  failing.begin(roster);
  await expect(failing.finish(roster)).rejects.toMatchObject({ code: 'ENOENT' });
});
