import { access, constants, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from './errors.js';

/** Says that a folder can be written, or else created, without touching it. Throws if neither. */
export async function checkWritable(folder: string): Promise<string> {
  for (let path = folder; ; path = dirname(path)) {
    try {
      if (!(await stat(path)).isDirectory()) throw Object.assign(new Error(`${path} is a file`), { code: 'ENOTDIR' });
      await access(path, constants.W_OK | constants.X_OK);
      return path === folder ? `${folder} can be written.` : `${folder} will be created by the first run.`;
    } catch (error) {
      if (codeOf(error) !== 'ENOENT' || path === dirname(path)) throw error;
    }
  }
}
