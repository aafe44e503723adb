import { registry } from '../../connectors/index.js';
import { loadConfig } from '../config/load.js';
import type { Config } from '../config/schema.js';

export interface CommonOptions {
  config?: string;
  json?: boolean;
}

export function configPath(options: CommonOptions): string {
  return options.config ?? (process.env.CONNECTOR_CONFIG || 'connector.yaml');
}

/** The configuration that a command was given. */
export function loadDistrict(options: CommonOptions): Promise<Config> {
  return loadConfig(configPath(options), registry);
}
