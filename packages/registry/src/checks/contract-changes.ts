import type { ContractDefinition, Problem } from '@braid/registry-client';
import { filterGraph, type ContractGraph } from '../graph/contract.js';
import { apiChanges, bySeverity, type DetectedChange } from './api-changes.js';

/** `api` is what the contract's gateways serve now. A new contract has none. */
export type ContractToCheck = ContractDefinition & { readonly api?: string };

export interface FilteredContract {
  readonly graph: ContractGraph;
  readonly changes: readonly DetectedChange[];
  readonly warnings: readonly string[];
}

export type ContractOutcome = { readonly name: string } & (
  FilteredContract | { readonly problems: readonly Problem[] }
);

/** Access rules and costs are the same as in the full graph, whose check counts a contract's usage too. */
export async function contractChanges(supergraph: string, contract: ContractToCheck): Promise<ContractOutcome> {
  const { name, api } = contract;
  const filtered = filterGraph(supergraph, contract);
  if ('problems' in filtered) return { name, ...filtered };
  const isSame = api === undefined || api === filtered.graph.api;
  return { name, ...filtered, changes: isSame ? [] : bySeverity(await apiChanges(api, filtered.graph.api)) };
}
