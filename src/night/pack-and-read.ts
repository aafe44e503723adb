import type { Format } from '../formats/format.js';
import { packUpload } from '../formats/pack.js';
import { skimZip, type Skimmed } from '../guard/verify-zip.js';
import type { Database } from '../roster/database.js';
import { hashFile, type FileHash } from '../state/disk.js';

/** A finished zip, as it was read back from the disk. */
export interface Packed {
  hash: FileHash;
  files: Skimmed[];
}

export async function packAndRead(roster: Database, format: Format, zipPath: string): Promise<Packed> {
  await packUpload(roster, format, zipPath);
  const [hash, files] = await Promise.all([hashFile(zipPath), skimZip(zipPath)]);
  return { hash, files };
}
