import type { Command } from 'commander';

/** init, doctor, secret and sso. */
export function declareSetupCommands(program: Command): void {
  void program;
}
