import { buildSchema } from '@apollo/federation-internals';
import type { ContractDefinition } from '@braid/registry-client';
import { annotationsOf } from '@braid/supergraph';
import type { Graph } from '../graph/graph.js';
import type { Ownership } from '../graph/ownership.js';

const TAG_SPEC = 'https://specs.apollo.dev/tag';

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
  const schema = buildSchema(supergraph, { validate: false });
  const own = new Map<string, string[]>();
  for (const { coordinate, arguments: given } of annotationsOf<{ name: string }>(schema, TAG_SPEC, 'tag'))
    own.set(coordinate, [...(own.get(coordinate) ?? []), given.name]);

  const tags = new Map<string, Set<string>>();
  for (const type of schema.types()) {
    const members = 'fields' in type ? type.fields() : 'values' in type ? type.values : [];
    for (const { coordinate } of members)
      tags.set(coordinate, new Set([...(own.get(type.name) ?? []), ...(own.get(coordinate) ?? [])]));
  }
  return tags;
}
