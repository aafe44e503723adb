import { appendFileSync, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { guarded, holdCodes, running } from './rig.js';

async function holding(settings = {}) {
  const district = await running(settings);
  const whole = structuredClone(district.roster);
  district.drop(district.students().slice(0, 20));
  const held = await district.next();
  expect(held.outcome).toBe('held');
  return Object.assign(district, { held, mend: () => (district.roster = whole) });
}

test('approve sends exactly the reviewed zip, once, and records who and when', async () => {
  const district = await holding();
  const reviewed = readFileSync(district.zipOf(district.held));
  district.drop(district.students().slice(0, 20));
  district.wait(1);
  const { delivery } = await district.approve();
  expect(readFileSync(join(district.folder, 'out', delivery!.name)).equals(reviewed)).toBe(true);
  expect(district.state((state) => state.findRun(district.held.id))).toMatchObject({
    outcome: 'delivered',
    review: { action: 'approved', by: 'dana', at: '2026-10-07T20:00:00.000Z' },
  });
  expect(district.baselines()).toEqual([{ run: district.held.id, status: 'real' }]);
  await expect(district.approve()).rejects.toMatchObject({ code: 'nothing-held' });
  await expect(district.approve(district.held)).rejects.toMatchObject({ code: 'not-held' });
  expect(district.delivered()).toHaveLength(2);
});

test('approve releases a first upload', async () => {
  const district = guarded();
  expect(holdCodes(await district.night())).toEqual(['no-baseline']);
  expect(district.delivered()).toEqual([]);
  await district.approve();
  expect(district.delivered()).toHaveLength(1);
  await district.sends();
});

type Holding = Awaited<ReturnType<typeof holding>>;

test.each<[string, (district: Holding) => unknown]>([
  ['hold-superseded', (district) => district.next()],
  ['hold-expired', (district) => district.wait(4)],
  ['destination-changed', ({ settings }) => (settings.destination = { type: 'folder', path: 'elsewhere' })],
  ['paused', ({ settings }) => (settings.guard = { pause: [{ from: '2026-10-01', until: '2026-11-01' }] })],
  ['state-damaged', (district) => appendFileSync(district.zipOf(district.held), 'x')],
  ['not-held', (district) => district.reject()],
])('approve refuses with %s, and sends nothing', async (code, meanwhile) => {
  const district = await holding();
  await meanwhile(district);
  await expect(district.approve(district.held)).rejects.toMatchObject({ code });
  expect(district.delivered()).toHaveLength(1);
  expect(district.baselines()).toEqual([{ run: district.first.run.id, status: 'real' }]);
});

test('approve refuses a preview', async () => {
  const district = await holding();
  await expect(district.approve(await district.night({ dry: true }))).rejects.toMatchObject({ code: 'not-held' });
});

test('a preview and a failed night leave the hold waiting, up to its last day', async () => {
  const district = await holding();
  await district.night({ dry: true });
  district.roster.users = [];
  expect((await district.next(3)).error?.code).toBe('empty-source');
  expect(await district.approve()).toMatchObject({ id: district.held.id, outcome: 'delivered' });
});

test('a good night clears the hold', async () => {
  const district = await holding();
  district.mend();
  expect((await district.sends()).upload).toEqual(district.first.upload);
  await expect(district.approve()).rejects.toMatchObject({ code: 'nothing-held' });
  await expect(district.approve(district.held)).rejects.toMatchObject({ code: 'hold-superseded' });
});

test('reject discards the zip, and the same loss holds again', async () => {
  const district = await holding();
  expect(await district.reject()).toMatchObject({ outcome: 'rejected', review: { by: 'dana' } });
  expect(existsSync(district.zipOf(district.held))).toBe(false);
  await expect(district.reject()).rejects.toMatchObject({ code: 'nothing-held' });
  expect((await district.next()).outcome).toBe('held');
});

test('an approval whose delivery fails can be given again', async () => {
  const district = await holding();
  const out = join(district.folder, 'out');
  renameSync(out, `${out}.aside`);
  writeFileSync(out, '');
  await expect(district.approve()).rejects.toMatchObject({ fix: expect.stringContaining('still held') });
  const waiting = district.state((state) => state.pendingHold());
  expect([waiting?.id, waiting?.review, waiting?.deliveryUnknown]).toEqual([district.held.id, undefined, undefined]);
  rmSync(out);
  expect((await district.approve()).outcome).toBe('delivered');
});

test('a hold that was compared with a provisional delivery alone can’t be approved once Savvas is on', async () => {
  const district = await running();
  district.settings.destination = { type: 'folder', path: 'out', mode: 'dry-run' };
  district.drop(district.students().slice(0, 10));
  await district.sends();
  district.drop(district.students().slice(0, 20));
  expect((await district.next()).outcome).toBe('held');
  delete district.settings.destination;
  await expect(district.approve()).rejects.toMatchObject({ code: 'baseline-moved' });
});
