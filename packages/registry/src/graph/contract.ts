import { filterSupergraph, type TagFilter } from '@braid/composition';
import type { ContractDefinition, Problem } from '@braid/registry-client';
import { apiOf, toApiProblem } from './graph.js';

export interface ContractGraph {
  readonly supergraph: string;
  /** The schema that the contract's clients see. */
  readonly api: string;
}

export type Filtered =
  { readonly graph: ContractGraph; readonly warnings: string[] } | { readonly problems: Problem[] };

export function filterOf({ includeTags, excludeTags }: ContractDefinition): TagFilter {
  return { include: includeTags, exclude: excludeTags };
}

/** Derives a contract's graph from the full supergraph. */
export function filterGraph(full: string, contract: ContractDefinition): Filtered {
  const filtered = filterSupergraph(full, filterOf(contract));
  if (filtered.kind === 'failed') return { problems: filtered.problems.map(toApiProblem) };
  const { supergraph, warnings } = filtered;
  return { graph: { supergraph, api: apiOf(supergraph) }, warnings };
}
