import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

interface Options {
  cwd?: string;
  env?: Record<string, string>;
  input?: string;
}

/** Runs the built CLI without blocking the servers in this process. */
export function connector(args: string[], { cwd, env, input }: Options = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, ...env } });
  let [stdout, stderr] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  child.stdin.on('error', () => undefined).end(input);
  return new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve, reject) =>
    child.on('error', reject).on('close', (status) => resolve({ status, stdout, stderr })),
  );
}
