import { ConfigValueError, expandVariables, readTextFile } from '@braid/runtime';
import { CompositionError } from '../problem.js';
import type { SubgraphSource } from '../subgraph.js';
import { loadSubgraph, type ReadOptions } from './load-subgraph.js';
import { validateConfig } from './schema.js';
import { YamlFile } from './yaml-file.js';

/** Reads a supergraph.yaml in Rover's format, and every schema that it names. Reports all bad entries at once. */
export async function readSupergraphConfig(path: string, options: ReadOptions = {}): Promise<SubgraphSource[]> {
  const { env = process.env, timeoutMs = 10_000 } = options;
  const file = new YamlFile(path, await readTextFile(path));
  const config = validateConfig(file, options.onWarning);
  await file.at(['federation_version'], () => checkVersion(expandVariables(config.federation_version ?? '2', env)));

  const entries = Object.entries(config.subgraphs);
  if (entries.length === 0) {
    throw new CompositionError([file.problem(['subgraphs'], '"subgraphs" is empty.', 'Add at least one subgraph.')]);
  }

  const results = await Promise.allSettled(
    entries.map(([name, entry]) => loadSubgraph(name, entry, { ...options, file, env, timeoutMs })),
  );
  const problems = results.flatMap((result) => {
    if (result.status === 'fulfilled') return [];
    if (result.reason instanceof CompositionError) return result.reason.problems;
    throw result.reason;
  });
  if (problems.length > 0) throw new CompositionError(problems);
  return results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
}

// Rover downloads the composer that this names. Braid has one, which takes subgraphs of Federation 1 and 2 alike.
function checkVersion(version: string): void {
  if (/^(latest-|=\s*)?v?[012](\.\d+){0,2}(-[\w.]+)?$/.test(version.trim())) return;
  throw new ConfigValueError(`Braid cannot compose for Federation "${version}".`, 'Write 2, or leave the line out.');
}
