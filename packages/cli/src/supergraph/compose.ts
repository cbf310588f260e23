import { rename, rm, writeFile } from 'node:fs/promises';
import { composeOrThrow, readSupergraphConfig } from '@braid/composition';
import { ConfigError, defineCommand } from '@braid/runtime';
import { printWarning } from '../terminal/text.js';

export const runCompose = defineCommand(
  {
    name: 'compose',
    about: "Composes the subgraphs that a supergraph.yaml in Rover's format names, and prints the supergraph.",
    operands: ['SUPERGRAPH_YAML'],
    flags: { output: { value: 'FILE', help: 'Write here instead, in one step and only on success' } },
  },
  ({ SUPERGRAPH_YAML, output }) => composeFile(SUPERGRAPH_YAML, output),
);

/** Composes a supergraph.yaml into `output`, or onto standard output. Warnings go to standard error. */
async function composeFile(config: string, output?: string): Promise<void> {
  const { supergraph, warnings } = composeOrThrow(await readSupergraphConfig(config, { onWarning: printWarning }));
  warnings.forEach(printWarning);
  if (output === undefined) process.stdout.write(`${supergraph}\n`);
  else await replaceFile(output, `${supergraph}\n`);
}

// A gateway may be watching the file, and must never read half of it.
async function replaceFile(path: string, text: string): Promise<void> {
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    await writeFile(temporary, text);
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    const { code } = error as NodeJS.ErrnoException;
    throw new ConfigError(
      `Cannot write ${path} (${code}). Name a file in a folder that exists and that you can write.`,
    );
  }
}
