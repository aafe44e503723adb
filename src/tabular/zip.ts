import { pipeline, type Readable } from 'node:stream';
import { crc32, createInflateRaw } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { codeOf, messageOf } from '../support/errors.js';
import { formatNumber } from '../support/text.js';
import { FileError, type InputFile } from './input-file.js';

const MOST_ENTRIES = 1000;
const MOST_UNPACKED_GB = 4;
/** Rosters shrink some tenfold. Far more than that, in a file of any size, is filler that would take hours to read. */
const MOST_SHRINKING = { times: 200, from: 10e6 };
const CHUNK_BYTES = 256 * 1024;
const STORED = 0;
const DEFLATED = 8;
const ZIP_AGAIN = 'Export it again. Have the export written under another ending, and renamed to .zip when complete.';

export interface OpenZip {
  /** Named by their paths in the zip. Nothing is ever unpacked to disk. */
  files: InputFile[];
  close(): void;
}

function explain(error: unknown, file: string): unknown {
  if (error instanceof FileError || /^E[A-Z]+$/.test(codeOf(error))) return error;
  const cause = messageOf(error);
  if (/^(invalid relative path|absolute path|invalid characters in fileName)/.test(cause)) {
    const reason = `an entry's name leads outside the zip (${JSON.stringify(cause)}).`;
    return new FileError('zip-entry-name', { file }, reason, 'Zip the files again, at the top level of the zip.');
  }
  const reason = /^end of central directory/i.test(cause)
    ? 'this is not a whole zip: it is still being written, was cut short, or is another kind of file.'
    : `the zip is damaged (${cause}).`;
  return new FileError('zip-damaged', { file }, reason, ZIP_AGAIN);
}

function tooLarge(file: string, what: string): FileError {
  return new FileError('zip-too-large', { file }, `the zip ${what}.`, 'Put only the roster files in the zip.');
}

/** yauzl's own unpacking goes in steps of 16 KB, and takes twice as long. */
async function unpack(zip: ZipFile, entry: Entry): Promise<Readable> {
  const packed = await zip.openReadStreamPromise(entry, { decodeFileData: false });
  if (entry.compressionMethod === STORED) return packed;
  // Nothing has been read yet, so this takes nothing. It makes the stream read that much at a time.
  packed.read(CHUNK_BYTES);
  // A failure reaches whoever reads the result.
  return pipeline(packed, createInflateRaw({ chunkSize: CHUNK_BYTES }), () => undefined);
}

function entryFile(zip: ZipFile, entry: Entry, path: string): InputFile {
  const name = entry.fileName;
  async function* bytes(): AsyncGenerator<Buffer> {
    if (entry.isEncrypted() || ![STORED, DEFLATED].includes(entry.compressionMethod)) {
      const reason = entry.isEncrypted() ? 'has a password' : 'is compressed by a method other than Deflate';
      const fix = 'Zip the files again, without a password and with the usual Deflate method.';
      throw new FileError('zip-unsupported', { file: name }, `this entry of ${path} ${reason}.`, fix);
    }
    try {
      let size = 0;
      let checksum = 0;
      for await (const chunk of (await unpack(zip, entry)) as AsyncIterable<Buffer>) {
        size += chunk.length;
        // The limits were judged by the sizes that the zip gives, so nothing beyond them is unpacked.
        if (size > entry.uncompressedSize) throw new Error('an entry is longer than it says');
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (size < entry.uncompressedSize) throw new Error('an entry is shorter than it says');
      if (checksum !== entry.crc32) throw new Error('wrong checksum');
    } catch (error) {
      throw explain(error, name);
    }
  }
  return { name, writtenAt: entry.getLastModDate(), bytes };
}

async function listEntries(zip: ZipFile, path: string, isLimited: boolean): Promise<Entry[]> {
  if (isLimited && zip.entryCount > MOST_ENTRIES)
    throw tooLarge(path, `has more than ${formatNumber(MOST_ENTRIES)} entries`);
  const entries: Entry[] = [];
  await new Promise((resolve, reject) => {
    zip.on('error', reject).on('end', resolve);
    zip.on('entry', (entry: Entry) => {
      entries.push(entry);
      zip.readEntry();
    });
    zip.readEntry();
  });
  if (!isLimited) return entries;
  const unpacked = entries.reduce((total, entry) => total + entry.uncompressedSize, 0);
  if (unpacked > MOST_UNPACKED_GB * 1e9) throw tooLarge(path, `unpacks to more than ${MOST_UNPACKED_GB} GB`);
  const { times, from } = MOST_SHRINKING;
  if (unpacked > from && unpacked > zip.fileSize * times)
    throw tooLarge(path, `unpacks to over ${times} times its size`);
  return entries;
}

/** The limits suit a roster's files. A backup may be beyond all of them. */
export async function openZip(path: string, { isLimited = true } = {}): Promise<OpenZip> {
  let opened: ZipFile | undefined;
  try {
    const zip = (opened = await new Promise<ZipFile>((resolve, reject) =>
      yauzl.open(path, { lazyEntries: true, autoClose: false }, (error, file) =>
        error ? reject(error) : resolve(file),
      ),
    ));
    const entries = (await listEntries(zip, path, isLimited)).filter((entry) => !entry.fileName.endsWith('/'));
    return { files: entries.map((entry) => entryFile(zip, entry, path)), close: () => zip.close() };
  } catch (error) {
    opened?.close();
    throw explain(error, path);
  }
}
