import { describe, expect, test } from 'vitest';
import { registry } from '../../connectors/index.js';
import oneroster from '../../connectors/oneroster/index.js';
import { READERS } from '../../src/source/oneroster/records.js';
import { CONTRACT, holdToContract } from './contract.js';
import { FAKES } from './fakes/index.js';
import { fakeOneRoster } from './fakes/oneroster.js';

const EXEMPT_SOURCES = {
  files: 'It reads files, so it has no server, pages or credentials; its own tests cover damage.',
};

test('every source is held to the contract, or is exempt by name', () => {
  const covered = new Set([...FAKES.map(({ type }) => type), ...Object.keys(EXEMPT_SOURCES)]);
  expect(covered).toEqual(new Set(Object.keys(registry)));
});

describe.each(FAKES)('$name', (subject) => {
  test.each(CONTRACT.filter((name) => !subject.exempt?.[name]))('%s', async (name) => {
    await holdToContract(name, (await registry[subject.type]()).default, subject);
  });
});

/** The script that one writes in an afternoon, with each usual mistake. */
const broken = {
  ...oneroster,
  async *read({ url, tokenUrl, consumerKey, consumerSecret, pageSize }, { log, today }) {
    log(`Signing in with ${consumerSecret}`);
    const json = (...request) =>
      fetch(...request)
        .then((reply) => reply.json())
        .catch(() => ({}));
    const basic = { authorization: `Basic ${btoa(`${consumerKey}:${consumerSecret}`)}` };
    const headers = {
      authorization: `Bearer ${(await json(tokenUrl, { method: 'POST', headers: basic })).access_token}`,
    };
    for (const [kind, read] of Object.entries(READERS)) {
      const path = kind === 'sessions' ? 'academicSessions' : kind;
      const rows = (await json(`${url}/${path}?limit=${pageSize}`, { headers }))[path] ?? [];
      const records = rows.map((row) => read(kind === 'enrollments' ? `${Math.random()}` : row.sourcedId, row, today));
      yield { type: 'page', kind, records };
    }
  },
  async *probe() {},
};

describe('a connector that is broken on purpose', () => {
  const hold = (name) => holdToContract(name, broken, { start: fakeOneRoster });

  test('passes on a good night', () => hold('the whole district'));

  test.each(CONTRACT.slice(1))('fails: %s', (name) => expect(hold(name)).rejects.toThrow());
});
