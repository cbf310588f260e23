import { rename, rm, writeFile } from 'node:fs/promises';
import { ConfigError } from '@braid/runtime';
import { composeOrRefuse } from './compose.js';
import { readSupergraphConfig } from './config/read-config.js';

/** Composes a supergraph.yaml into `output`, or onto standard output. Warnings go to standard error. */
export async function composeFile(config: string, output?: string): Promise<void> {
  const { supergraph, warnings } = composeOrRefuse(await readSupergraphConfig(config));
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
  if (output === undefined) process.stdout.write(`${supergraph}\n`);
  else await replaceFile(output, `${supergraph}\n`);
}

// A gateway may be watching the file, and must never read half of it.
async function replaceFile(path: string, text: string): Promise<void> {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    await writeFile(draft, text);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    const { code } = error as NodeJS.ErrnoException;
    throw new ConfigError(
      `Cannot write ${path} (${code}). Name a file in a folder that exists and that you can write.`,
    );
  }
}
