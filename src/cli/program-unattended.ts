import type { Command } from 'commander';

/** daemon, health and reports. */
export function declareUnattendedCommands(program: Command): void {
  void program;
}
