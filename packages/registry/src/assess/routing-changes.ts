import type { Change } from '@braid/registry-client';
import type { Subgraph } from '../graph/graph.js';
import type { Owned, Ownership } from '../graph/ownership.js';

export interface Routing {
  readonly subgraphs: readonly Subgraph[];
  readonly ownership: Ownership;
}

/** Changes to where requests go. No client's schema shows them, but another server will answer. */
export function routingChanges(before: Routing, after: Routing): Change[] {
  const changes: Change[] = [];
  const add = (coordinate: string, message: string) => changes.push({ severity: 'dangerous', coordinate, message });

  for (const { name, url } of after.subgraphs) {
    const was = before.subgraphs.find((subgraph) => subgraph.name === name)?.url;
    if (was !== undefined && was !== url) add(name, `Subgraph '${name}' moved from ${was} to ${url}`);
  }
  for (const [coordinate, now] of after.ownership) {
    const was = before.ownership.get(coordinate);
    // Every subgraph that extends an entity has its key, so a key's owners come and go all the time.
    if (!was || !now.isRouted || now.keyIn.length > 0 || was.keyIn.length > 0) continue;
    if (resolversOf(was) !== resolversOf(now)) {
      add(coordinate, `Field '${coordinate}' is now resolved by ${resolversOf(now)}, and was by ${resolversOf(was)}`);
    }
  }
  return changes;
}

function resolversOf({ owners, overrides }: Owned): string {
  const labelled = owners.map((owner) => {
    const label = overrides.find(({ by }) => by === owner)?.label;
    return label ? `${owner} at ${label}` : owner;
  });
  return labelled.join(' and ');
}
