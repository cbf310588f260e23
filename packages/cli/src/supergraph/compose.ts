import { rename, rm, writeFile } from 'node:fs/promises';
import {
  composeOrThrow,
  CompositionError,
  filterSupergraph,
  readSupergraphConfig,
  tagFilterProblem,
  type TagFilter,
} from '@braid/composition';
import { ConfigError, defineCommand, UsageError } from '@braid/runtime';
import { TAG_FLAGS } from '../registry/contract.js';
import { printWarning } from '../terminal/text.js';

export const runCompose = defineCommand(
  {
    name: 'compose',
    about: "Composes the subgraphs that a supergraph.yaml in Rover's format names, and prints the supergraph.",
    operands: ['SUPERGRAPH_YAML'],
    flags: {
      output: { value: 'FILE', help: 'Write here instead, in one step and only on success' },
      ...TAG_FLAGS,
      'keep-unreachable-types': { help: 'With tags, keep the types that no field leads to' },
    },
  },
  async ({ SUPERGRAPH_YAML, output, 'keep-unreachable-types': keepsTypes, ...tags }) => {
    const { 'include-tag': include = [], 'exclude-tag': exclude = [] } = tags;
    const isContract = include.length + exclude.length > 0 || keepsTypes;
    const filter = isContract ? { include, exclude, hideUnreachableTypes: !keepsTypes } : undefined;
    const problem = filter && tagFilterProblem(filter);
    if (problem) throw new UsageError(problem);

    const supergraph = await composeFile(SUPERGRAPH_YAML, filter);
    if (output === undefined) process.stdout.write(`${supergraph}\n`);
    else await replaceFile(output, `${supergraph}\n`);
  },
);

/** Warnings go to standard error. */
async function composeFile(config: string, filter: TagFilter | undefined): Promise<string> {
  const full = composeOrThrow(await readSupergraphConfig(config, { onWarning: printWarning }));
  full.warnings.forEach(printWarning);
  if (!filter) return full.supergraph;

  const contract = filterSupergraph(full.supergraph, filter);
  if (contract.kind === 'failed') throw new CompositionError(contract.problems);
  contract.warnings.forEach(printWarning);
  return contract.supergraph;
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
