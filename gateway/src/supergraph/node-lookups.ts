import {
  isLeafType,
  isNonNullType,
  isObjectType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Joins } from './joins.js';
import type { SupergraphData } from './read-supergraph.js';

/** A root field marked `@nodeLookup`, which answers `node(id)` for the ids that start with its prefix. */
export interface NodeLookup {
  readonly prefix: string;
  readonly field: GraphQLField<unknown, unknown>;
  readonly type: GraphQLObjectType;
  /** Non-null fields that only the lookup's subgraph resolves. Any one of them shows that an entity still exists. */
  readonly existenceChecks: readonly GraphQLField<unknown, unknown>[];
}

/** The longest prefix comes first. */
export function readNodeLookups(
  { nodeLookups, accessRules }: SupergraphData,
  api: GraphQLSchema,
  joins: Joins,
): NodeLookup[] {
  const query = api.getQueryType();
  const resolversOf = (type: string, field: string): string =>
    [...(joins.type(type).fields.get(field)?.subgraphs ?? [])]
      .flatMap(([subgraph, { isExternal }]) => (isExternal ? [] : subgraph))
      .join();

  return nodeLookups
    .flatMap(({ coordinate, prefix }): NodeLookup | [] => {
      const [parent = '', name = ''] = coordinate.split('.');
      const field = parent === query?.name ? query?.getFields()[name] : undefined;
      // A lookup that a contract hides must not be reached through `node` either.
      if (!field && parent === query?.name) return [];
      const type = field?.type;
      if (!field || !isObjectType(type) || field.args.map((argument) => argument.name).join() !== 'id') {
        throw new Error(`@nodeLookup is on ${coordinate}. Put it on a query field of the form "name(id: ID!): Type".`);
      }

      const owner = resolversOf(parent, name);
      const existenceChecks = Object.values(type.getFields()).filter(
        (own) =>
          isNonNullType(own.type) &&
          isLeafType(own.type.ofType) &&
          own.args.length === 0 &&
          !accessRules.has(`${type.name}.${own.name}`) &&
          !accessRules.has(own.type.ofType.name) &&
          !joins.inputNames.has(own.name) &&
          resolversOf(type.name, own.name) === owner,
      );
      return { prefix, field, type, existenceChecks };
    })
    .sort((a, b) => b.prefix.length - a.prefix.length);
}
