import type { Problem, Severity } from '@braid/registry-client';
import type { Graph, Subgraph } from '../graph/graph.js';
import { readOwnership } from '../graph/ownership.js';
import { accessChanges } from './access-changes.js';
import { apiChanges, type FoundChange } from './api-changes.js';
import { composeGraph } from './compose-graph.js';
import { costChanges } from './cost-changes.js';
import { routingChanges, type Routing } from './routing-changes.js';
import { trespassesOf } from './trespasses.js';

export interface Question {
  readonly before: Graph | undefined;
  /** Subgraphs to compose, or an earlier version's graph. */
  readonly after: readonly Subgraph[] | Graph;
  /** The subgraph of the team that asks. The admin has none. */
  readonly team?: string;
}

export interface Assessed {
  readonly graph: Graph;
  readonly changes: readonly FoundChange[];
  readonly trespasses: readonly string[];
  readonly warnings: readonly string[];
}

export type Assessment = Assessed | { readonly problems: readonly Problem[] };

const GRAVEST_FIRST: readonly Severity[] = ['breaking', 'dangerous', 'safe'];

/** All that can be said of a change without knowing the traffic. */
export async function assess({ before, after, team }: Question): Promise<Assessment> {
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
    changes: GRAVEST_FIRST.flatMap((severity) => changes.filter((change) => change.severity === severity)),
    trespasses: team === undefined ? [] : trespassesOf(team, was, now, changes),
  };
}

function routingOf({ subgraphs, supergraph }: Graph): Routing {
  return { subgraphs, ownership: readOwnership(supergraph) };
}
