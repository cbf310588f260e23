import type { ContractDefinition } from '@braid/registry-client';
import { isTypeDefinitionNode, Kind, parse, type ConstDirectiveNode } from 'graphql';
import type { Graph } from '../graph/graph.js';
import type { Ownership } from '../graph/ownership.js';

/**
 * A tag decides who sees a field, and composition merges the tags of all subgraphs. So a team could otherwise show
 * another's field to a contract's clients, or hide it, by tagging a type that they share.
 */
export function findTagViolations(
  team: string,
  contracts: readonly ContractDefinition[],
  before: Graph,
  ownership: Ownership,
  after: Graph,
): string[] {
  if (contracts.length === 0) return [];
  const [was, now] = [tagsOf(before.supergraph), tagsOf(after.supergraph)];
  const violations: string[] = [];
  for (const [coordinate, { owners }] of ownership) {
    const [old, proposed] = [was.get(coordinate), now.get(coordinate)];
    if (!old || !proposed || owners.includes(team)) continue;
    for (const { name, includeTags, excludeTags } of contracts) {
      if ([...includeTags, ...excludeTags].every((tag) => old.has(tag) === proposed.has(tag))) continue;
      violations.push(`It changes whether the contract ${name} has ${coordinate}, of ${owners.join(' and ')}.`);
    }
  }
  return violations;
}

/** The tags of each field and enum value, with those of its type. */
function tagsOf(supergraph: string): Map<string, Set<string>> {
  const tags = new Map<string, Set<string>>();
  for (const type of parse(supergraph, { noLocation: true }).definitions.filter(isTypeDefinitionNode)) {
    const members = ('fields' in type && type.fields) || ('values' in type && type.values) || [];
    for (const member of members) {
      const directives = [...(type.directives ?? []), ...(member.directives ?? [])];
      tags.set(`${type.name.value}.${member.name.value}`, new Set(directives.flatMap(tagIn)));
    }
  }
  return tags;
}

function tagIn({ name, arguments: [first] = [] }: ConstDirectiveNode): string[] {
  return name.value === 'tag' && first?.value.kind === Kind.STRING ? [first.value.value] : [];
}
