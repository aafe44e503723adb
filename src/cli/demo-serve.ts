import { runNight } from '../run/night.js';
import { withEmptySchool, withoutStudents, type DemoDistrict } from '../sandbox/demo-district.js';
import { EXIT } from '../support/errors.js';
import { loadDistrict, type CommonOptions } from './district.js';
import { printResult } from './output.js';
import { attended } from './progress.js';

const PAST_NIGHTS = 5;
const MS_PER_DAY = 86_400_000;

/** A few ordinary nights on which students arrive, then a bad one that is left waiting. */
async function playHistory({ configFile, sis, district }: DemoDistrict): Promise<void> {
  const config = await loadDistrict({ config: configFile });
  await attended(async (surroundings) => {
    for (let daysAgo = PAST_NIGHTS; daysAgo >= 0; daysAgo--) {
      const notYetHere = withoutStudents(district, ({ id }) => parseInt(id.slice(0, 2), 16) < daysAgo - 1);
      sis.setRoster(daysAgo === 0 ? withEmptySchool(district) : notYetHere);
      await runNight(config, {
        ...surroundings,
        firstUpload: true,
        clock: () => new Date(Date.now() - daysAgo * MS_PER_DAY),
      });
    }
  });
  sis.setRoster(district);
}

/** Keeps the practice servers up until Ctrl-C. */
export async function serveDemo(demo: DemoDistrict, options: CommonOptions): Promise<number> {
  await playHistory(demo);
  const stopped = new Promise((stop) => process.once('SIGINT', stop).once('SIGTERM', stop));
  printResult(options, { config: demo.configFile, inbox: demo.inbox }, ({ config, inbox }) =>
    [
      'The practice SIS and SFTP server are up, with a few nights of history. The last night is held; the SIS has since recovered.',
      '\nIn another terminal (in a clone, write "npx connector"):',
      `  export CONNECTOR_CONFIG=${config}`,
      ...['history', 'show', 'run --dry', 'explain Algebra', 'doctor', 'run'].map(
        (command) => `  connector ${command}`,
      ),
      `\nUploads arrive in ${inbox}. Ctrl-C stops the servers.`,
    ].join('\n'),
  );
  await stopped;
  return EXIT.done;
}
