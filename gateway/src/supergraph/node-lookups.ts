import {
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLScalarType,
  isLeafType,
  isNonNullType,
  isObjectType,
  type GraphQLField,
  type GraphQLSchema,
} from 'graphql';
import type { Joins } from './joins.js';
import type { LookupData, SupergraphData } from './read-supergraph.js';

/** A root field marked `@nodeLookup`, which answers `node(id)` for the ids that start with its prefix. */
export interface NodeLookup {
  readonly prefix: string;
  /** Undefined if a contract hides it. Its ids are then refused. */
  readonly field: GraphQLField<unknown, unknown> | undefined;
  /** Undefined if a contract hides that too. */
  readonly type: GraphQLObjectType | undefined;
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
    .map(({ coordinate, prefix, typeName, hiddenLeaves }): NodeLookup => {
      const [parent = '', name = ''] = coordinate.split('.');
      const field = parent === query?.name ? query?.getFields()[name] : undefined;
      const isHidden = !field && parent === query?.name;
      const type = api.getType(typeName);
      if (isHidden && !isObjectType(type)) return { prefix, field, type: undefined, existenceChecks: [] };
      if (!isObjectType(type) || !(isHidden || field?.args.map((argument) => argument.name).join() === 'id')) {
        throw new Error(`@nodeLookup is on ${coordinate}. Put it on a query field of the form "name(id: ID!): Type".`);
      }

      const owner = resolversOf(parent, name);
      const existenceChecks = [...Object.values(type.getFields()), ...fieldsFor(hiddenLeaves)].filter(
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

/** The API schema lacks hidden fields, and perhaps their types. Their values are never read, so any scalar will do. */
function fieldsFor(leaves: LookupData['hiddenLeaves']): GraphQLField<unknown, unknown>[] {
  const fields = Object.fromEntries(
    leaves.map(({ name, typeName }) => [name, { type: new GraphQLNonNull(new GraphQLScalarType({ name: typeName })) }]),
  );
  return Object.values(new GraphQLObjectType({ name: 'Hidden', fields }).getFields());
}
