import type { Change } from '@braid/registry-client';
import type { Subgraph } from '../graph/graph.js';
import type { FieldOwnership, Ownership } from '../graph/ownership.js';

export interface Routing {
  readonly subgraphs: readonly Subgraph[];
  readonly ownership: Ownership;
}

/** Changes to which subgraph or URL serves a field. The API schema does not show them. */
export function routingChanges(before: Routing, after: Routing): Change[] {
  const changes: Change[] = [];
  const add = (coordinate: string, message: string) => changes.push({ severity: 'dangerous', coordinate, message });

  for (const { name, url } of after.subgraphs) {
    const was = before.subgraphs.find((subgraph) => subgraph.name === name)?.url;
    if (was !== undefined && was !== url) add(name, `Subgraph '${name}' moved from ${was} to ${url}`);
  }
  for (const [coordinate, now] of after.ownership) {
    const was = before.ownership.get(coordinate);
    // Every subgraph that extends an entity declares its key fields, so a change in their owners is routine.
    if (!was || !now.isRouted || now.keyIn.length > 0 || was.keyIn.length > 0) continue;
    if (resolversOf(was) !== resolversOf(now)) {
      add(coordinate, `Field '${coordinate}' is now resolved by ${resolversOf(now)}, and was by ${resolversOf(was)}`);
    }
  }
  return changes;
}

function resolversOf({ owners, overrides }: FieldOwnership): string {
  const labelled = owners.map((owner) => {
    const label = overrides.find(({ by }) => by === owner)?.label;
    return label ? `${owner} at ${label}` : owner;
  });
  return labelled.join(' and ');
}
