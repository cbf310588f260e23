import type { Problem, Severity } from '@braid/registry-client';
import { composeGraph, type Graph, type Subgraph } from '../graph/graph.js';
import { readOwnership } from '../graph/ownership.js';
import { accessChanges } from './access-changes.js';
import { apiChanges, type DetectedChange } from './api-changes.js';
import { costChanges } from './cost-changes.js';
import { findOwnershipViolations } from './ownership-violations.js';
import { routingChanges, type Routing } from './routing-changes.js';

export interface GraphCheckInput {
  readonly before: Graph | undefined;
  /** Subgraphs to compose, or an earlier version's graph. */
  readonly after: readonly Subgraph[] | Graph;
  /** The subgraph of the team that proposes the change. Undefined for the admin, who may change anything. */
  readonly team?: string;
}

export interface ComposedCheck {
  readonly graph: Graph;
  readonly changes: readonly DetectedChange[];
  readonly ownershipViolations: readonly string[];
  readonly warnings: readonly string[];
}

export type GraphCheck = ComposedCheck | { readonly problems: readonly Problem[] };

const SEVERITY_ORDER: readonly Severity[] = ['breaking', 'dangerous', 'safe'];

/** Composes the proposed graph and compares it with the current one. The caller adds usage to the changes. */
export async function checkGraph({ before, after, team }: GraphCheckInput): Promise<GraphCheck> {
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
  return {
    ...composed,
    changes: SEVERITY_ORDER.flatMap((severity) => changes.filter((change) => change.severity === severity)),
    ownershipViolations: team === undefined ? [] : findOwnershipViolations(team, was, now, changes),
  };
}

function routingOf({ subgraphs, supergraph }: Graph): Routing {
  return { subgraphs, ownership: readOwnership(supergraph) };
}
