/** The practice SIS and SFTP server, in a process of their own. The parent says which night to serve, and how slowly. */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SourceKind } from '../src/roster/records.js';
import { withoutStudents } from '../src/sandbox/demo-district.js';
import { inventDistrict, type District } from '../src/sandbox/district.js';
import { startPracticeSftp } from '../src/sandbox/sftp.js';
import { PATHS } from '../src/sandbox/sis-records.js';
import { pageBody, startPracticeSis } from '../src/sandbox/sis.js';
import { PAGE_SIZE, type Addresses, type Night } from './shared.js';

const [folder = '', students = '', today = ''] = process.argv.slice(2);
const district = inventDistrict({ students: Number(students), today, flaws: true });
const pages = new Map<string, { body: Buffer; total: number }>();
let current: Night = { night: -1, delayMs: 0 };

/** Each night lacks another one in 256 of the students, so some leave and some arrive. */
function rosterOf(night: number): District {
  return withoutStudents(district, ({ id }) => parseInt(id.slice(-2), 16) === night);
}

function prepare(roster: District): void {
  pages.clear();
  for (const [kind, path] of Object.entries(PATHS) as [SourceKind, string][]) {
    const total = roster[kind].count;
    for (let offset = 0; offset < total; offset += PAGE_SIZE) {
      pages.set(`${path} ${offset} ${PAGE_SIZE}`, {
        body: Buffer.from(pageBody(roster, kind, { offset, limit: PAGE_SIZE })),
        total,
      });
    }
  }
}

const sis = await startPracticeSis({
  roster: district,
  auth: 'bearer',
  async intercept({ url }, response) {
    if (current.delayMs > 0) await sleep(current.delayMs);
    const page = pages.get(
      `${url.pathname.split('/').at(-1)} ${url.searchParams.get('offset')} ${url.searchParams.get('limit')}`,
    );
    if (page)
      response
        .writeHead(200, {
          'content-type': 'application/json',
          'x-total-count': page.total,
          'content-length': page.body.length,
        })
        .end(page.body);
    return page !== undefined;
  },
});
const { host, port, username, password, hostKey } = await startPracticeSftp({ folder: join(folder, 'savvas') });
const addresses: Addresses = { url: sis.url, token: sis.token, sftp: { host, port, username, password, hostKey } };

process.on('disconnect', () => process.exit());
process.on('message', (next: Night) => {
  if (next.night !== current.night) {
    const roster = rosterOf(next.night);
    sis.setRoster(roster);
    prepare(roster);
  }
  current = next;
  process.send?.(addresses);
});
