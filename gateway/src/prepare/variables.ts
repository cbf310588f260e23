import { getVariableValues, type GraphQLSchema, type OperationDefinitionNode } from 'graphql';
import type { GatewayConfig } from '../config/schema.js';
import { Rejection } from '../errors/rejection.js';
import type { JsonRecord } from '../json/record.js';

export interface Variables {
  /** As the client sent them. Subgraphs get these, so that a custom scalar arrives untouched. */
  readonly given: JsonRecord;
  /** Checked, with defaults filled in. The gateway's own decisions read these. */
  readonly coerced: JsonRecord;
}

const NONE: Variables = { given: {}, coerced: {} };
const MAX_NESTING = 128;
const MAX_ERRORS = 10;

export function coerceVariables(
  schema: GraphQLSchema,
  { variableDefinitions }: OperationDefinitionNode,
  given: JsonRecord = {},
  config: GatewayConfig,
): Variables {
  if (!variableDefinitions?.length) return NONE;
  if (nestsDeeperThan(given, MAX_NESTING)) {
    throw Rejection.of('BAD_USER_INPUT', `The variables are nested more than ${MAX_NESTING} levels deep.`);
  }

  const options = { maxErrors: MAX_ERRORS, hideSuggestions: !config.introspection };
  let result = getVariableValues(schema, variableDefinitions, given, options);
  // graphql-js does not know an `ExactNumber`, which a trip through JSON turns into the nearest double.
  if (result.errors)
    result = getVariableValues(schema, variableDefinitions, JSON.parse(JSON.stringify(given)), options);
  if (result.errors) throw Rejection.from('BAD_USER_INPUT', result.errors);
  return { given, coerced: result.coerced };
}

function nestsDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (levels === 0) return true;
  for (const inner of Array.isArray(value) ? value : Object.values(value)) {
    if (nestsDeeperThan(inner, levels - 1)) return true;
  }
  return false;
}
