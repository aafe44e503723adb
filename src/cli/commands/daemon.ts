import { once } from 'node:events';
import { registry } from '../../../connectors/index.js';
import { startDaemon } from '../../daemon/daemon.js';
import { runOnce } from '../../daemon/once.js';
import { EXIT } from '../../support/errors.js';
import { configPath, type CommonOptions } from '../district.js';

export async function daemonCommand(options: CommonOptions & { once?: boolean; parallel?: number }): Promise<number> {
  const stop = new AbortController();
  // A second signal changes nothing: stopping takes seconds at most, and leaves no child behind.
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => stop.abort());
  const stopped = once(stop.signal, 'abort');
  const settings = { configPath: configPath(options), registry, parallel: options.parallel };
  if (options.once) return runOnce(settings, stop.signal);
  const daemon = await startDaemon(settings);
  await stopped;
  await daemon.stop();
  return EXIT.done;
}
