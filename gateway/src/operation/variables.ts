import { getVariableValues, type GraphQLSchema, type OperationDefinitionNode } from 'graphql';
import type { GatewayConfig, Limits } from '../config/schema.js';
import { ExactNumber, withDoubles, type JsonRecord } from '../json.js';
import { RequestError } from '../request/errors.js';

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
  // graphql-js does not know an `ExactNumber`.
  const plain = survey(given, config.limits).hasExactNumbers ? (withDoubles(given) as JsonRecord) : given;
  const options = { maxErrors: MAX_ERRORS, hideSuggestions: !config.introspection };
  const result = getVariableValues(schema, variableDefinitions, plain, options);
  if (result.errors) throw RequestError.from('BAD_USER_INPUT', result.errors);
  return { given, coerced: result.coerced };
}

/** Rejects variables that are too many or too deep to work on. */
function survey(variables: JsonRecord, limits: Limits): { hasExactNumbers: boolean } {
  let values = 0;
  let hasExactNumbers = false;
  function visit(holder: object, depth: number): void {
    const inner: unknown[] = Array.isArray(holder) ? holder : Object.values(holder);
    if ((values += inner.length) > limits.variableValues) {
      throw RequestError.overLimit(
        'MAX_VARIABLES_LIMIT',
        'The variables hold more values than',
        limits,
        'variableValues',
      );
    }
    if (depth > MAX_NESTING)
      throw RequestError.of('MAX_VARIABLES_LIMIT', `The variables are nested more than ${MAX_NESTING} levels deep.`);
    for (const value of inner) {
      if (value instanceof ExactNumber) hasExactNumbers = true;
      else if (typeof value === 'object' && value !== null) visit(value, depth + 1);
    }
  }
  visit(variables, 0);
  return { hasExactNumbers };
}
