import type { Command } from 'commander';

export function declareRosterCommands(program: Command): void {
  void program;
}
