import type { Config } from '../config/schema.js';
import { probeDestination } from '../deliver/probe.js';
import type { Probe } from '../source/connector.js';
import { failedProbe } from '../source/failed-probe.js';
import { revealSecrets } from '../support/secret.js';
import { checkWritable } from '../support/writable.js';
import { type DoctorContext, probeSource } from './doctor-source.js';

async function probeState(config: Config): Promise<Probe> {
  const name = 'State folder';
  try {
    return { name, ok: true, detail: await checkWritable(config.stateDir) };
  } catch (error) {
    return failedProbe(name, error);
  }
}

/** Tests all that a run depends on, and changes nothing. One part's failure never hides another's. */
export async function* examine(config: Config, context: DoctorContext): AsyncIterable<Probe> {
  yield { name: 'Configuration', ok: true, detail: `${config.file} is valid.` };
  yield await probeState(config);
  yield* probeSource(config, context);
  try {
    yield* probeDestination(await revealSecrets(config.destination), context);
  } catch (error) {
    yield failedProbe('Destination', error);
  }
}
