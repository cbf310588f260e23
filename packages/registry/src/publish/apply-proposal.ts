import type { Action, Proposal } from '@braid/registry-client';
import { ConfigError } from '@braid/runtime';
import type { Subgraph } from '../graph/graph.js';

export interface Applied {
  readonly subgraphs: readonly Subgraph[];
  /** Undefined if the proposal changes nothing. */
  readonly action: Action | undefined;
}

/** The subgraphs as a proposal would leave them. `urlOfNew` stands in for the URL of a new one that has none. */
export function applyProposal(
  current: readonly Subgraph[],
  { subgraphs: proposed = [], remove = [] }: Proposal,
  urlOfNew?: string,
): Applied {
  const byName = new Map(current.map((subgraph) => [subgraph.name, subgraph]));
  const published: string[] = [];

  for (const name of remove) {
    if (!byName.delete(name)) throw new ConfigError(`There is no subgraph "${name}". ${listing(current)}`);
  }
  for (const { name, sdl, url: given } of proposed) {
    const twin = [...byName.keys()].find((other) => other !== name && other.toLowerCase() === name.toLowerCase());
    if (twin)
      throw new ConfigError(`"${name}" differs from the subgraph "${twin}" only in case. Use that name, or another.`);

    const was = byName.get(name);
    const url = given ?? was?.url ?? urlOfNew;
    if (url === undefined) throw new ConfigError(`"${name}" is a new subgraph, so it needs a URL. ${listing(current)}`);
    if (was?.sdl !== sdl || was.url !== url) published.push(name);
    byName.set(name, { name, url, sdl });
  }
  if (byName.size === 0) throw new ConfigError('That would leave no subgraph. Publish another first.');

  const isChange = published.length > 0 || remove.length > 0;
  return {
    subgraphs: [...byName.keys()].sort().map((name) => byName.get(name)!),
    action: isChange ? { kind: 'publish', published, removed: remove } : undefined,
  };
}

function listing(subgraphs: readonly Subgraph[]): string {
  if (subgraphs.length === 0) return 'Nothing is published yet.';
  return `The published ones are ${subgraphs.map(({ name }) => name).join(', ')}.`;
}
