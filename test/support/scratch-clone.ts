import { copyFile, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Makes a folder enough like an installed and built clone for a new service to be made, built and run in it. */
export async function furnishAsClone(folder: string): Promise<void> {
  for (const name of ['node_modules', 'packages']) await symlink(join(ROOT, name), join(folder, name), 'junction');
  for (const name of ['tsconfig.base.json', 'vitest.shared.js']) await copyFile(join(ROOT, name), join(folder, name));
}
