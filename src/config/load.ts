import { basename, dirname, extname, resolve } from 'node:path';
import type { Connector } from '../source/connector.js';
import { UsageError } from '../support/errors.js';
import { withBaseFolder } from '../support/settings.js';
import { nearest } from '../support/text.js';
import { parseSettings, type ConfigFault } from './issues.js';
import { configSchema, type Config } from './schema.js';
import { readYamlFile } from './yaml-file.js';

export type Registry = Record<string, () => Promise<{ default: Connector }>>;

async function findConnector(type: string, folder: string, registry: Registry): Promise<Connector | undefined> {
  if (/\.[cm]?js$/.test(type)) {
    return (await import('../source/local-module.js')).loadLocalConnector(resolve(folder, type));
  }
  return Object.hasOwn(registry, type) ? (await registry[type]?.())?.default : undefined;
}

async function parseSource(
  root: unknown,
  folder: string,
  registry: Registry,
): Promise<{ source?: Config['source']; faults: ConfigFault[] }> {
  const section = configSchema.shape.source.safeParse((root as { source?: unknown } | null)?.source);
  // The whole file's schema reports a missing section or type.
  if (!section.success) return { faults: [] };
  const { type, ...given } = section.data;
  const connector = await findConnector(type, folder, registry);
  if (!connector) {
    const types = Object.keys(registry);
    const text = `source.type is not a known source. Did you mean "${nearest(type, types)[0]}"? The choices are ${types.join(', ')}, or the path of a .mjs file.`;
    return { faults: [{ path: ['source', 'type'], text }] };
  }
  const { data, faults } = withBaseFolder(folder, () => parseSettings(connector.settings, given, ['source'], root));
  return { source: data && { connector, settings: data }, faults };
}

/**
 * Reads and checks one district's file, naming every fault with its line. Secrets are read later, when needed.
 * `text` stands in for what the file holds now.
 */
export async function loadConfig(path: string, registry: Registry, text?: string): Promise<Config> {
  const file = resolve(path);
  const folder = dirname(file);
  const { value, lineOf } = readYamlFile(file, text);
  const root = value ?? {};
  const { data, faults } = withBaseFolder(folder, () => parseSettings(configSchema, root, [], root));
  const { source, faults: sourceFaults } = await parseSource(root, folder, registry);
  if (!data || !source) {
    const lines = [...faults, ...sourceFaults]
      .map((fault) => ({ line: lineOf(fault.path), text: fault.text }))
      .sort((a, b) => a.line - b.line)
      .map(({ line, text }) => `${file}, line ${line}: ${text}`);
    throw new UsageError(
      'config-invalid',
      lines.join('\n'),
      'Correct the file; docs/configuration.md describes every key.',
    );
  }
  const stem = basename(file, extname(file));
  const stateDir = data.stateDir ?? resolve(process.env.CONNECTOR_STATE_ROOT || resolve(folder, 'state'), stem);
  return { ...data, file, name: data.name ?? stem, stateDir, source };
}
