import { createHash } from 'node:crypto';
import type { QueryPlanner } from '@apollo/query-planner';
import { readAccessRules, type AccessRule } from '@braid/supergraph';
import type { GraphQLSchema } from 'graphql';
import { readCostHints, type CostHints } from './cost-hints.js';
import { readJoins, type Joins } from './joins.js';
import { readNodeLookups, type NodeLookup } from './node-lookups.js';

/** One loaded version of the supergraph. Nothing in it changes. */
export interface Supergraph {
  /** A hash of the SDL. */
  readonly id: string;
  readonly sdl: string;
  /** What clients see. */
  readonly api: GraphQLSchema;
  /** What subgraphs may return, `@inaccessible` parts included. */
  readonly full: GraphQLSchema;
  readonly planner: QueryPlanner;
  readonly subgraphs: readonly { name: string; url: string }[];
  readonly joins: Joins;
  readonly accessRules: ReadonlyMap<string, AccessRule>;
  readonly costHints: CostHints;
  readonly nodeLookups: readonly NodeLookup[];
}

export function describeSupergraph(sdl: string, planner: QueryPlanner): Supergraph {
  const { schema } = planner.supergraph;
  const api = planner.supergraph.apiSchema().toGraphQLJSSchema({ includeDefer: true });
  const joins = readJoins(schema);
  const accessRules = readAccessRules(schema);
  return {
    id: createHash('sha256').update(sdl).digest('hex'),
    sdl,
    api,
    full: schema.toGraphQLJSSchema(),
    planner,
    subgraphs: planner.supergraph.subgraphsMetadata(),
    joins,
    accessRules,
    costHints: readCostHints(schema),
    nodeLookups: readNodeLookups(schema, api, joins, accessRules),
  };
}
