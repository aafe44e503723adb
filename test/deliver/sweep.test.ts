import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DeliveryError } from '../../src/deliver/destination.js';
import type { SftpFault, SftpOperationName } from '../../src/sandbox/sftp-faults.js';
import { holdsExactly, outgoing, practice, ZIP } from './rig.js';

const FAULTS: SftpFault[] = [
  { kind: 'reset' },
  { kind: 'reset', when: 'after' },
  { kind: 'fail' },
  { kind: 'fail', when: 'after' },
];
const SERVERS: SftpOperationName[][] = [[], ['rename'], ['read', 'stat', 'list']];
const cases = SERVERS.flatMap((forbid) => FAULTS.map((fault) => ({ forbid, fault })));

/** Sends a small zip once for each operation of a clean delivery, with `fault` at that operation, and then for good. */
async function sweep(forbid: SftpOperationName[], fault: SftpFault) {
  const { send, sis, options, did } = await practice({ forbid }, { retries: 1 });
  const zip = outgoing(ZIP, 1000);
  const names: string[] = [];
  options.fault = ({ name }) => void names.push(name);
  await send([zip]);
  expect(names.length).toBeGreaterThan(8);

  for (const forGood of [false, true]) {
    for (const [target, name] of names.entries()) {
      const where = `operation ${target} (${name})${forGood ? ', for good' : ''}`;
      for (const file of readdirSync(sis)) rmSync(join(sis, file));
      const [renamesBefore, createsBefore] = [did('rename').length, did('create').length];
      let index = -1;
      // What a server forbids never takes effect.
      options.fault = (operation) => {
        const strikes = ++index === target || (forGood && index > target);
        return strikes && forbid.includes(operation.name) ? { kind: fault.kind } : strikes ? fault : undefined;
      };
      const outcome = await send([zip]).catch((error: unknown) => error);
      const visible = readdirSync(sis).includes(ZIP);
      const whole = visible && holdsExactly(sis, zip);

      if (outcome instanceof Error) {
        expect(forGood, `${where}: ${outcome.message}`).toBe(true);
        expect(outcome, where).toBeInstanceOf(DeliveryError);
        if (visible) expect(outcome, where).toMatchObject({ maybeDelivered: true });
        const wroteDirectly = did('create').slice(createsBefore).includes(`/SIS/${ZIP}`);
        if (wroteDirectly) expect(forbid.includes('rename') || fault.kind === 'fail', where).toBe(true);
        if (visible && !whole) expect(outcome.message, where).toContain('An incomplete');
      } else {
        const stray = (outcome as { notes: string[] }).notes.some((note) => note.includes('would not remove'));
        expect(whole || (stray && visible), where).toBe(true);
        expect(did('rename').length - renamesBefore, where).toBeLessThanOrEqual(1);
      }
    }
  }
}

test.each(cases)('$fault at each operation in turn, on a server that forbids $forbid', ({ forbid, fault }) =>
  sweep(forbid, fault),
);

test.each(['connect', 'login', 'write', 'close'] as const)(
  'a server that goes silent at %s is given up on',
  async (step) => {
    const fault = ({ name }: { name: string }) => (name === step ? ({ kind: 'stall' } as const) : undefined);
    const { send, sis } = await practice({ fault }, { retries: 0, timeoutSeconds: 0.5 });
    await expect(send()).rejects.toThrow('no answer for 0.5 seconds');
    expect(readdirSync(sis)).not.toContain(ZIP);
  },
);
