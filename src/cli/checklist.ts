import type { Probe } from '../source/connector.js';
import { EXIT } from '../support/errors.js';
import { redact } from '../support/redact.js';
import { count } from '../support/text.js';
import { print, printJson } from './output.js';

/** Prints each check as it ends, or all of them as JSON, and resolves to the exit status. */
export async function printChecklist(
  probes: AsyncIterable<Probe> | Iterable<Probe>,
  options: { json?: boolean },
  note?: string,
): Promise<number> {
  const checks: Omit<Probe, 'serverTime'>[] = [];
  for await (const { name, ok, ...words } of probes) {
    const [detail, fix] = [redact(words.detail), words.fix && redact(words.fix)];
    checks.push({ name, ok, detail, fix });
    const lines = `${name}: ${detail}${fix ? `\nWhat to do: ${fix}` : ''}`;
    if (!options.json) print(`${ok ? 'ok  ' : 'FAIL'}  ${lines.replaceAll('\n', '\n      ')}`);
  }
  const failed = checks.filter((check) => !check.ok).length;
  const total = failed
    ? `${failed} of ${count(checks.length, 'check')} failed.`
    : `All ${checks.length} checks passed.`;
  if (options.json) printJson({ ok: failed === 0, checks, note });
  else print(`\n${total}${note ? ` ${note}` : ''}`);
  return failed ? EXIT.failed : EXIT.done;
}
