import { readFileSync, writeFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { skimZip, verifyZip } from '../../src/guard/verify-zip.js';
import { openZip } from '../../src/tabular/zip.js';
import { edit, without, writeZip } from '../formats/exports.js';
import { testDistrict } from '../helpers/district.js';

const PRODUCTS = [{ id: '1', title: 'Practice', classes: { title: '*' }, courses: { title: '*' } }];

const verify = async (path, meant) => verifyZip(await skimZip(path), meant);

async function delivered(settings = {}) {
  const district = testDistrict({ settings });
  const { run } = await district.deliver();
  const zip = await openZip(district.zipOf(run));
  const files = {};
  for (const file of zip.files) files[file.name] = await text(file.bytes());
  zip.close();
  return { path: district.zipOf(run), files, meant: run.files };
}

test.each([{}, { format: 'legacy' }, { products: PRODUCTS }, { oneroster: { emptyProductFiles: true } }])(
  'a zip as it was packed passes, with %j',
  async (settings) => {
    const { path, meant } = await delivered(settings);
    await expect(verify(path, meant)).resolves.toBeUndefined();
  },
);

const LAST_ROW = /[^\n]*\n$/;

test.each([
  [/has \d+ rows in enrollments.csv, and should have/, (files) => edit(files, 'enrollments.csv', LAST_ROW, '')],
  [/rows in users.csv, and should have/, (files) => edit(files, 'users.csv', LAST_ROW, '$&$&')],
  [/rows in users.csv, and should have/, (files) => ({ ...files, 'users.csv': files['users.csv'].slice(0, -9) })],
  [/lacks courses.csv/, (files) => without(files, 'courses.csv')],
  [/a file too many, notes.txt/, (files) => ({ ...files, 'notes.txt': 'x' })],
  [/wrong columns in users.csv/, (files) => edit(files, 'users.csv', 'givenName,familyName', 'familyName,givenName')],
  [/does not fit the columns of classes.csv/, (files) => edit(files, 'classes.csv', /,""/g, '')],
  [/does not fit the columns of users.csv/, (files) => edit(files, 'users.csv', /"true"/g, 'true')],
  [/not described by manifest.csv/, (files) => without(files, 'manifest.csv')],
  [/not described by manifest.csv/, (files) => edit(files, 'manifest.csv', 'users","bulk', 'users","absent')],
])('a spoiled zip fails: %s', async (message, spoil) => {
  const { files, meant } = await delivered();
  const refusal = { code: 'verify-failed', message: expect.stringMatching(message) };
  await expect(verify(await writeZip(spoil(files)), meant)).rejects.toMatchObject(refusal);
});

test.each([
  ['cut short', (bytes) => bytes.subarray(0, -30)],
  ['damaged inside', (bytes) => bytes.fill(0, bytes.length >> 1, (bytes.length >> 1) + 8)],
])('a zip that is %s fails', async (_, spoil) => {
  const { path, meant } = await delivered();
  writeFileSync(path, spoil(readFileSync(path)));
  await expect(verify(path, meant)).rejects.toMatchObject({ code: 'verify-failed' });
});
