import type { Action, Proposal } from '@braid/registry-client';
import { ConfigError } from '@braid/runtime';
import type { Subgraph } from '../graph/graph.js';

export interface Applied {
  readonly subgraphs: readonly Subgraph[];
  /** Undefined if the proposal changes nothing. */
  readonly action: Action | undefined;
}

/** Returns the subgraphs after a proposal. A new subgraph without a URL gets `placeholderUrl`, if that is given. */
export function applyProposal(
  current: readonly Subgraph[],
  { subgraphs: proposed = [], remove = [] }: Proposal,
  placeholderUrl?: string,
): Applied {
  const byName = new Map(current.map((subgraph) => [subgraph.name, subgraph]));
  const published: string[] = [];

  for (const name of remove) {
    if (!byName.delete(name)) throw new ConfigError(`There is no subgraph "${name}". ${describePublished(current)}`);
  }
  for (const { name, sdl, url: given } of proposed) {
    const sameIgnoringCase = [...byName.keys()].find(
      (other) => other !== name && other.toLowerCase() === name.toLowerCase(),
    );
    if (sameIgnoringCase)
      throw new ConfigError(
        `"${name}" differs from the subgraph "${sameIgnoringCase}" only in case. Use that name, or another.`,
      );

    const was = byName.get(name);
    const url = given ?? was?.url ?? placeholderUrl;
    if (url === undefined)
      throw new ConfigError(`"${name}" is a new subgraph, so it needs a URL. ${describePublished(current)}`);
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

function describePublished(subgraphs: readonly Subgraph[]): string {
  if (subgraphs.length === 0) return 'Nothing is published yet.';
  return `The published ones are ${subgraphs.map(({ name }) => name).join(', ')}.`;
}
