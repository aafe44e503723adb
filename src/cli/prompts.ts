import { isCancel, password } from '@clack/prompts';
import { ConnectorError } from '../support/errors.js';
import { registerSecret } from '../support/redact.js';

/** A question's answer. Ctrl-C and Escape end the command. */
export async function answerTo<T>(question: Promise<T>): Promise<Exclude<T, symbol>> {
  const answer = await question;
  if (!isCancel(answer)) return answer as Exclude<T, symbol>;
  throw new ConnectorError('cancelled', 'Cancelled. Nothing was changed.', 'Run the command again when you are ready.');
}

export async function askHidden(message: string): Promise<string> {
  const validate = (value: string | undefined): string | undefined => (value?.trim() ? undefined : 'Type or paste it.');
  const value = (await answerTo(password({ message, validate, output: process.stderr }))).trim();
  registerSecret(value);
  return value;
}
