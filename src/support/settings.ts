import { resolve } from 'node:path';
import { z } from 'zod';
import { Secret } from './secret.js';

let baseFolder = '.';

/** Runs a synchronous parse in which relative paths start at `folder`. */
export function withBaseFolder<T>(folder: string, parse: () => T): T {
  const previous = baseFolder;
  baseFolder = folder;
  try {
    return parse();
  } finally {
    baseFolder = previous;
  }
}

/** Text that may have been typed without quotes. The loader keeps `0042` as written. */
export function text(): z.ZodType<string, string | number> {
  return z
    .union([z.string(), z.number()], { error: 'should be text' })
    .transform(String)
    .pipe(z.string().trim().min(1));
}

/** One value or a list of them. */
export function textList(): z.ZodType<string[], string | number | (string | number)[]> {
  return z
    .union([z.array(text()).min(1), text()], { error: 'should be text, or a list such as [a, b]' })
    .transform((value) => [value].flat());
}

/** A path, made absolute from the configuration file's folder. */
export function filePath(): z.ZodType<string, string | number> {
  return text().transform((path) => resolve(baseFolder, path));
}

/** A secret: the value itself, `{env}`, `{file}` or `{keychain}`. Its metadata carries `secret: true`. */
export function secret(): z.ZodType<Secret, unknown> {
  const origins = [
    text(),
    z.strictObject({ env: text() }),
    z.strictObject({ file: filePath() }),
    z.strictObject({ keychain: text() }),
  ] as const;
  return z
    .union(origins, { error: 'should be the secret itself, {env: NAME}, {file: PATH} or {keychain: NAME}' })
    .meta({ secret: true })
    .transform((origin) => new Secret(origin));
}
