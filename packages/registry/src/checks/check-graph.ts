import type { Problem } from '@braid/registry-client';
import { composeGraph, type Graph, type Subgraph } from '../graph/graph.js';
import { readOwnership } from '../graph/ownership.js';
import { accessChanges } from './access-changes.js';
import { apiChanges, bySeverity, type DetectedChange } from './api-changes.js';
import { contractChanges, type ContractOutcome, type ContractToCheck } from './contract-changes.js';
import { costChanges } from './cost-changes.js';
import { findOwnershipViolations } from './ownership-violations.js';
import { routingChanges, type Routing } from './routing-changes.js';
import { findTagViolations } from './tag-violations.js';

export interface GraphCheckInput {
  readonly before: Graph | undefined;
  /** Subgraphs to compose, or an earlier version's graph. */
  readonly after: readonly Subgraph[] | Graph;
  /** The subgraph of the team that proposes the change. Undefined for the admin, who may change anything. */
  readonly team?: string;
  readonly contracts?: readonly ContractToCheck[];
}

export interface ComposedCheck {
  readonly graph: Graph;
  readonly changes: readonly DetectedChange[];
  readonly ownershipViolations: readonly string[];
  readonly warnings: readonly string[];
  readonly contracts: readonly ContractOutcome[];
}

export type GraphCheck = ComposedCheck | { readonly problems: readonly Problem[] };

/** Composes the proposed graph and compares it with the current one. The caller adds usage to the changes. */
export async function checkGraph({ before, after, team, contracts = [] }: GraphCheckInput): Promise<GraphCheck> {
  const composed = 'supergraph' in after ? { graph: after, warnings: [] } : composeGraph(after);
  if ('problems' in composed) return composed;

  const was: Routing = before ? routingOf(before) : { subgraphs: [], ownership: new Map() };
  const now = routingOf(composed.graph);
  const changes = before
    ? [
        ...(await apiChanges(before.api, composed.graph.api)),
        ...accessChanges(before, composed.graph),
        ...costChanges(before, composed.graph),
        ...routingChanges(was, now),
      ]
    : [];
  const violationsBy = (subgraph: string) => [
    ...findOwnershipViolations(subgraph, was, now, changes),
    ...(before ? findTagViolations(subgraph, contracts, before, was.ownership, composed.graph) : []),
  ];
  return {
    ...composed,
    changes: bySeverity(changes),
    ownershipViolations: team === undefined ? [] : violationsBy(team),
    contracts: await Promise.all(contracts.map((contract) => contractChanges(composed.graph.supergraph, contract))),
  };
}

function routingOf({ subgraphs, supergraph }: Graph): Routing {
  return { subgraphs, ownership: readOwnership(supergraph) };
}
