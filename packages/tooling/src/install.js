import { statSync } from 'node:fs';
import { join } from 'node:path';
import { npm } from './run.js';
import { ROOT } from './workspaces.js';

const changedAt = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.mtimeMs;

/** Installs the dependencies if they are missing or older than the lock file. */
export async function installIfNeeded() {
  // npm writes this file as the last step of an install.
  const installedAt = changedAt('node_modules/.package-lock.json');
  if (installedAt >= changedAt('package-lock.json') && changedAt('node_modules/turbo')) return;

  console.error('Installing dependencies...');
  const command = installedAt === undefined ? ['ci'] : ['install', '--no-save'];
  const startedAt = Date.now();
  const report = () => console.error(`Still installing, after ${Math.round((Date.now() - startedAt) / 1000)} s...`);
  // npm draws its own progress on a terminal, and is silent anywhere else.
  const timer = process.stderr.isTTY ? undefined : setInterval(report, 10_000);
  await npm([...command, '--include=dev', '--ignore-scripts']).finally(() => clearInterval(timer));
}
