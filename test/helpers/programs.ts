import { spawnSync } from 'node:child_process';

/** Whether a test must skip for want of a program. In CI nothing skips: the test runs, and fails. */
export function lacks(program: string) {
  return !process.env.CI && spawnSync('sh', ['-c', 'command -v "$0"', program]).status !== 0;
}
