import { toProblem } from '../support/errors.js';
import type { Probe } from './connector.js';

/** An error as one line of `connector doctor`. */
export function failedProbe(name: string, error: unknown): Probe {
  const { message, fix } = toProblem(error);
  return { name, ok: false, detail: message, fix };
}
