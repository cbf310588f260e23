import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { ROOT } from './workspaces.js';

/** @typedef {'inherit' | 2 | ((output: import('node:stream').Readable) => void)} Output Where standard output goes. */

/** @type {(args: string[], stdout?: Output) => Promise<void>} */
export function turbo(args, stdout = 'inherit') {
  return runScript(createRequire(import.meta.url).resolve('turbo/bin/turbo'), args, stdout);
}

/** @type {(args: string[], stdout?: Output) => Promise<void>} */
export function npm(args, stdout = 2) {
  // npm names its own script here, which spares us a shell for npm.cmd on Windows.
  const script = process.env.npm_execpath;
  if (!script) throw new Error('Run this through npm, as in "npm start".');
  return runScript(script, args, stdout);
}

/** Runs a Node script at the root. If that fails, this process ends with its status. */
async function runScript(script, args, stdout) {
  const child = spawn(process.execPath, [script, ...args], {
    cwd: ROOT,
    stdio: ['inherit', typeof stdout === 'function' ? 'pipe' : stdout, 'inherit'],
    env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1' },
  });
  if (typeof stdout === 'function') stdout(child.stdout);
  const forward = (signal) => child.kill(signal);
  process.on('SIGINT', forward).on('SIGTERM', forward);
  const [status] = await once(child, 'close');
  process.off('SIGINT', forward).off('SIGTERM', forward);
  if (status !== 0) process.exit(status ?? 1);
}
