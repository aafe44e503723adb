import { EXIT, UsageError } from '../../support/errors.js';
import { deleteFromKeychain, requireKeychain, writeKeychain } from '../../support/keychain.js';
import { decodeText } from '../../support/text.js';
import { print } from '../output.js';
import { askHidden } from '../prompts.js';

const LONGEST_SECRET = 64 * 1024;

function checkName(name: string): void {
  if (/^\w[\w.@/-]{0,99}$/.test(name)) return;
  const fix =
    'Use letters, digits, dots and dashes, such as savvas-password. The secret itself is asked for afterwards.';
  throw new UsageError('secret-name-invalid', 'That is not a usable name for a keychain entry.', fix);
}

async function readStandardInput(): Promise<string> {
  const fix = 'Pipe the secret alone into the command, or run it on a terminal to be asked.';
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk as Buffer]);
    if (bytes.length > LONGEST_SECRET) throw new UsageError('secret-invalid', 'The secret is over 64 KB.', fix);
  }
  const value = decodeText(bytes).trim();
  if (value && !value.includes('\0')) return value;
  throw new UsageError('secret-invalid', `Standard input ${value ? 'is not text' : 'was empty'}.`, fix);
}

export async function setSecret(name: string): Promise<number> {
  checkName(name);
  await requireKeychain();
  await writeKeychain(
    name,
    process.stdin.isTTY ? await askHidden(`The secret for ${name}`) : await readStandardInput(),
  );
  print(`Stored. In the configuration, write: { keychain: ${name} }`);
  return EXIT.done;
}

export async function deleteSecret(name: string): Promise<number> {
  if (!(await deleteFromKeychain(name))) {
    throw new UsageError(
      'secret-missing',
      `The keychain has no entry ${name}.`,
      'Check the name; letter case matters.',
    );
  }
  print(`Deleted ${name} from the keychain.`);
  return EXIT.done;
}
