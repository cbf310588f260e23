import type { Schema } from '@apollo/federation-internals';
import { ConfigError } from '@braid/runtime';
import { nodeLookupsIn } from '@braid/supergraph';
import {
  isLeafType,
  isNonNullType,
  isObjectType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Joins } from './joins.js';

/** A root field marked `@nodeLookup`, which answers `node(id)` for the ids that start with its prefix. */
export interface NodeLookup {
  readonly prefix: string;
  readonly field: GraphQLField<unknown, unknown>;
  readonly type: GraphQLObjectType;
  /** Non-null fields that only the lookup's subgraph resolves. Any one of them shows that an entity still exists. */
  readonly witnesses: readonly GraphQLField<unknown, unknown>[];
}

/** The longest prefix comes first. */
export function readNodeLookups(
  supergraph: Schema,
  api: GraphQLSchema,
  joins: Joins,
  guarded: ReadonlyMap<string, unknown>,
): NodeLookup[] {
  const query = api.getQueryType();
  return nodeLookupsIn(supergraph)
    .map(({ coordinate, arguments: { prefix } }): NodeLookup => {
      const [parent, name = ''] = coordinate.split('.');
      const field = parent === query?.name ? query?.getFields()[name] : undefined;
      const type = field?.type;
      if (!field || !isObjectType(type) || field.args.map((argument) => argument.name).join() !== 'id') {
        throw new ConfigError(
          `@nodeLookup is on ${coordinate}. Put it on a query field of the form "name(id: ID!): Type".`,
        );
      }

      const owner = joins.resolvers.get(coordinate)?.join();
      const witnesses = Object.values(type.getFields()).filter(
        (own) =>
          isNonNullType(own.type) &&
          isLeafType(own.type.ofType) &&
          own.args.length === 0 &&
          !guarded.has(`${type.name}.${own.name}`) &&
          !guarded.has(own.type.ofType.name) &&
          !joins.inputNames.has(own.name) &&
          joins.resolvers.get(`${type.name}.${own.name}`)?.join() === owner,
      );
      return { prefix, field, type, witnesses };
    })
    .sort((a, b) => b.prefix.length - a.prefix.length);
}
