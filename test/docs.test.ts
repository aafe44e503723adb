import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { referenceFiles } from '../scripts/reference.js';
import { buildProgram } from '../src/cli/program.js';

const read = (path: string) => readFileSync(path, 'utf8');
const PAGES = [
  'README.md',
  ...readdirSync('docs', { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join('docs', name)),
];

test('the references are those that "npm run docs" makes from the code', async () => {
  for (const [path, text] of Object.entries(await referenceFiles())) expect(read(path), path).toBe(text);
});

test('the JSON Schema accepts every example, and refuses a mistyped key', () => {
  const schema = z.fromJSONSchema(JSON.parse(read('config/config.schema.json')));
  const examples = readdirSync('config').filter((name) => name.endsWith('.yaml'));
  expect(examples.length).toBeGreaterThan(0);
  for (const name of examples) {
    const example = parse(read(join('config', name)));
    expect(schema.safeParse(example).error, name).toBeUndefined();
    expect(schema.safeParse({ ...example, source: { ...example.source, pagesize: 5 } }).success, name).toBe(false);
  }
});

test.each(PAGES)('every link in %s leads somewhere', (page) => {
  const anchors = (path: string) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor && !anchors(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README leads to every page, and the command reference names every command and flag', () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
  const commands = buildProgram().commands.flatMap((command) => [command, ...command.commands]);
  const words = commands.flatMap((command) => [command.name(), ...command.options.map((option) => option.long ?? '')]);
  expect(words.filter((word) => !read('docs/commands.md').includes(word))).toEqual([]);
});
