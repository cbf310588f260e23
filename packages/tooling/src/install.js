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
  await npm([...command, '--include=dev', '--ignore-scripts']);
}
