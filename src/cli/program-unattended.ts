import { InvalidArgumentError, type Command } from 'commander';
import { declare, declareReport } from './declare.js';
import { wholeNumber } from './program-roster.js';

function hours(text: string): number {
  if (/^\d{1,5}(\.\d+)?$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('Give a number of hours, such as 36.');
}

/** daemon, health and reports. */
export function declareUnattendedCommands(program: Command): void {
  declare(
    program,
    'daemon',
    'run on the schedule, with retries and alerts; --config may be a folder of districts',
    async () => (await import('./commands/daemon.js')).daemonCommand,
  )
    .option('--once', "do one night now, and exit with the run's status (for cron or a Kubernetes CronJob)")
    .option('--parallel <count>', 'how many districts may run at once (default: 2)', wholeNumber);
  declareReport(
    program,
    'health',
    'fail if the last good night is too old; --config may be a folder of districts',
    async () => (await import('./commands/health.js')).healthCommand,
  ).option('--max-age <hours>', 'what counts as too old (default: by the schedule)', hours);
  declareReport(
    program,
    'reports',
    "fetch EasyBridge's ingestion reports, and compare their counts with ours",
    async () => (await import('./commands/reports.js')).reportsCommand,
  );
}
