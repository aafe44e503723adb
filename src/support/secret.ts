import { readFile } from 'node:fs/promises';
import { messageOf, UsageError } from './errors.js';
import { registerSecret } from './redact.js';
import { decodeText } from './text.js';

export type SecretOrigin = string | { env: string } | { file: string } | { keychain: string };

async function read(origin: SecretOrigin): Promise<string> {
  if (typeof origin === 'string') return origin;
  if ('env' in origin) {
    const value = process.env[origin.env];
    if (value?.trim()) return value;
    const fix = `Set ${origin.env} where connector runs (in Docker: -e ${origin.env}), or use {file: PATH}.`;
    throw new UsageError('secret-missing', `The environment variable ${origin.env} is not set, or is empty.`, fix);
  }
  if ('keychain' in origin) return (await import('./keychain.js')).readKeychain(origin.keychain);
  const fix = 'Put the secret alone in that file, readable by the user who runs connector.';
  const bytes = await readFile(origin.file).catch((error: unknown) => {
    throw new UsageError('secret-missing', `The secret file ${origin.file} can't be read (${messageOf(error)}).`, fix);
  });
  const value = decodeText(bytes);
  if (!value.trim()) throw new UsageError('secret-missing', `The secret file ${origin.file} is empty.`, fix);
  return value;
}

/** A secret setting. It is read only when needed, so that `history` works without the SIS's key. */
export class Secret {
  readonly #origin: SecretOrigin;

  constructor(origin: SecretOrigin) {
    this.#origin = origin;
    if (typeof origin === 'string') registerSecret(origin.trim());
  }

  async reveal(): Promise<string> {
    const value = (await read(this.#origin)).trim();
    registerSecret(value);
    return value;
  }

  toJSON(): string {
    return '[secret]';
  }
}

export type Revealed<T> = T extends Secret ? string : T extends object ? { [K in keyof T]: Revealed<T[K]> } : T;

/** A copy of some settings with every secret read. */
export async function revealSecrets<T>(settings: T): Promise<Revealed<T>> {
  if (settings instanceof Secret) return (await settings.reveal()) as Revealed<T>;
  if (Array.isArray(settings)) return (await Promise.all(settings.map(revealSecrets))) as Revealed<T>;
  if (typeof settings !== 'object' || settings === null) return settings as Revealed<T>;
  const copy: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(settings)) copy[key] = await revealSecrets(value);
  return copy as Revealed<T>;
}
