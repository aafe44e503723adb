import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connector } from '../helpers/cli.js';
import { tempFolder } from '../helpers/folders.js';
import { drop } from './rig.js';
import { wired } from './wired.js';

test('a data manager holds, reviews, approves, undoes and rejects with the commands that the output names', async () => {
  const { cli, roster, night, history, ingest, stateDir } = await wired();
  const first = await night({ firstUpload: true });
  const gone = roster.users.slice(0, 15);
  drop(roster, gone);

  const held = await cli('run');
  const id = history()[0]!.id;
  expect(held).toMatchObject({ status: 3, stdout: expect.stringContaining(`"connector approve ${id}"`) });
  const { stdout } = await cli('show');
  for (const { givenName, familyName } of gone) expect(stdout).toContain(`deleted  ${givenName} ${familyName}`);
  expect(stdout).toContain(join(stateDir, 'runs', id, 'upload.zip'));

  expect(await cli('approve', id, '--by', 'Dana')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Delivered'),
  });
  expect(await cli('approve', id)).toMatchObject({ status: 2, stderr: expect.stringContaining('it is delivered') });
  expect(await cli('resend', first.id)).toMatchObject({ status: 0, stdout: expect.stringContaining('60 students') });
  await night();
  expect(JSON.parse((await cli('reject', '--json')).stdout)).toMatchObject({ outcome: 'rejected', exitCode: 0 });
  expect((await cli('history')).stdout).toMatch(/rejected by .*\n.*baseline, resend of .*\n.*approved by Dana/);
  expect(ingest()).toHaveLength(3);
});

test('the demo shows a second, bad night being held', async () => {
  const { status, stdout } = await connector(['demo', '--students', '150', '--dir', tempFolder()]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/Delivered: [^]*Night 2[^]*Held: nothing was sent. \d+ students would lose their progress/);
});
