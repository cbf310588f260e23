import { statSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { readTextFile } from '@braid/runtime';

/** Adds a file's variables to `env`, where it lacks them. Node's own loader cannot read a BOM or UTF-16. */
export async function loadEnvFile(path: string, env: NodeJS.ProcessEnv): Promise<void> {
  // Python's virtual environments are often folders of this name.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  for (const [name, value] of Object.entries(parseEnv(await readTextFile(path)))) env[name] ??= value;
}
