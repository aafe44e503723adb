import { ZipArchive } from 'archiver';
import { stringify } from 'csv-stringify/sync';
import { createWriteStream } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { constants } from 'node:zlib';
import type { Database } from '../roster/database.js';
import type { Table } from './columns.js';
import type { Format } from './format.js';
import { EMPTY, type Sheet } from './sheet.js';

const ROWS_AT_ONCE = 2000;
/** A fixed date, so that the same files give the same zip. */
const ENTRY = { date: new Date('2020-01-01T12:00:00Z'), mode: 0o644 };

function header({ columns }: Table): string {
  return stringify([columns.map(({ name }) => name)], { record_delimiter: 'windows' });
}

function lines(rows: unknown[]): string {
  return stringify(rows, { quoted: true, quoted_empty: true, record_delimiter: 'windows' });
}

function records(sheet: Sheet): string {
  return `main.${sheet.kind} r WHERE r.sent AND ${sheet.holds('r')}`;
}

/** A file's bytes. SQLite quotes the rows itself, in a fraction of the time that it takes to hand over their values. */
function* contents(roster: Database, sheet: Sheet): Generator<Buffer> {
  yield Buffer.from(header(sheet.table));
  const values = sheet.values('main', 'r');
  // `%w` doubles a value's quotes, as CSV does.
  const pattern = values.map((value) => (value === EMPTY ? '""' : '"%w"')).join();
  const filled = values.filter((value) => value !== EMPTY).map((value) => `coalesce(${value}, '')`);
  const rows = `SELECT r.id, format('${pattern}\r\n', ${filled.join(', ')}) AS line
    FROM ${records(sheet)} AND r.id > ? ORDER BY r.id LIMIT ${ROWS_AT_ONCE}`;
  const next = roster.prepare<{ last: string; bytes: Buffer | null }>(
    `SELECT max(id) AS last, CAST(group_concat(line, '') AS BLOB) AS bytes FROM (${rows})`,
  );
  for (let page = next.get(''); page?.bytes; page = next.get(page.last)) yield page.bytes;
}

/** Writes a roster's upload as one zip. */
export async function packUpload(roster: Database, format: Format, path: string): Promise<void> {
  const sheets = format.sheets.filter((sheet) => format.sendsEmptyFiles || roster.any(records(sheet)));
  const manifest = format.manifest?.(sheets.map(({ table }) => table.file));
  // Random ids compress best when short matches are ignored; higher levels then gain next to nothing.
  const zlib = { level: 4, strategy: constants.Z_FILTERED, memLevel: 9, chunkSize: 1024 * 1024 };
  const zip = new ZipArchive({ zlib });
  const written = pipeline(zip, createWriteStream(path, { mode: 0o600 }));
  const streams = sheets.map((sheet) =>
    Readable.from(contents(roster, sheet), { objectMode: false, highWaterMark: 1024 * 1024 }),
  );
  try {
    if (manifest) zip.append(header(manifest.table) + lines(manifest.rows), { name: manifest.table.file, ...ENTRY });
    for (const [index, stream] of streams.entries()) {
      // The archiver does not listen for a source's failure.
      stream.once('error', (error) => zip.destroy(error));
      zip.append(stream, { name: sheets[index]?.table.file ?? '', ...ENTRY });
    }
    await Promise.all([written, zip.finalize()]);
  } finally {
    // A stream that is still being read would go on querying a database that has been closed.
    await Promise.all(
      streams.map((stream) => stream.closed || new Promise((closed) => stream.once('close', closed).destroy())),
    );
  }
}
