import { getLocation, isTypeDefinitionNode, isTypeExtensionNode } from 'graphql';
import type { ASTNode, DocumentNode, GraphQLError } from 'graphql';
import { placeIn, type Place, type SubgraphSource } from './subgraph.js';

export interface ParsedSubgraph extends SubgraphSource {
  typeDefs: DocumentNode;
}

/**
 * Finds the definitions that an error is about. Some errors carry none, or point into text that composition made
 * itself (a field set, the merged schema); those are traced through the names in the message.
 */
export function locate(error: GraphQLError, subgraphs: readonly ParsedSubgraph[]): Place[] {
  const ownPlaces = placesOf(error.nodes ?? [], subgraphs);
  if (ownPlaces.length > 0) return ownPlaces;

  const named = subgraphs.filter(({ name }) => error.message.startsWith(`[${name}]`));
  const candidates = named.length > 0 ? named : subgraphs;
  const coordinates = [...error.message.matchAll(/"([_A-Z]\w*)(?:\.(\w+))?[("]/g)];
  const fieldsFirst = [...coordinates.filter(([, , field]) => field), ...coordinates];
  for (const [, type, field] of fieldsFirst) {
    const nodes = candidates.flatMap(({ typeDefs }) => definitionsOf(typeDefs, type!, field));
    if (nodes.length > 0) return placesOf(nodes, subgraphs);
  }
  return candidates.map((subgraph) => placeIn(subgraph, { line: 1, column: 1 }));
}

function placesOf(nodes: readonly ASTNode[], subgraphs: readonly ParsedSubgraph[]): Place[] {
  const places = nodes.flatMap((node) => {
    // A definition starts at its description, and its name is the better place to land.
    const loc = ('description' in node && 'name' in node && node.name?.loc) || node.loc;
    const subgraph = loc && subgraphs.find(({ typeDefs }) => typeDefs.loc?.source === loc.source);
    return subgraph ? [placeIn(subgraph, getLocation(loc.source, loc.start))] : [];
  });
  return [...new Map(places.map((place) => [`${place.file}:${place.line}`, place])).values()];
}

function definitionsOf(document: DocumentNode, type: string, field: string | undefined): ASTNode[] {
  return document.definitions.flatMap((node): ASTNode[] => {
    if (!(isTypeDefinitionNode(node) || isTypeExtensionNode(node)) || node.name.value !== type) return [];
    if (field === undefined) return [node];
    const members = ('fields' in node && node.fields) || ('values' in node && node.values) || [];
    return members.filter(({ name }) => name.value === field);
  });
}
