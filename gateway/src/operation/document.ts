import {
  GraphQLError,
  Kind,
  NoFragmentCyclesRule,
  NoSchemaIntrospectionCustomRule,
  NoUnusedFragmentsRule,
  parse,
  specifiedRules,
  UniqueFragmentNamesRule,
  validate,
  type DocumentNode,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type ValidationRule,
} from 'graphql';
import type { GatewayConfig, Limits } from '../config/schema.js';
import type { ErrorCode } from '../request/error-codes.js';
import { RequestError } from '../request/errors.js';
import { enforceDocumentLimits, tooDeep, type Fragments } from './document-limits.js';

export interface ValidDocument {
  readonly ast: DocumentNode;
  readonly operations: readonly OperationDefinitionNode[];
  readonly fragments: Fragments;
}

/** Rejects a document that is within the limits, and so is safe to parse and validate again. */
export class InvalidDocument extends RequestError {}

// Once these hold, spreading the operations' fragments ends, and reaches every selection in the document.
const FRAGMENT_RULES: ValidationRule[] = [UniqueFragmentNamesRule, NoFragmentCyclesRule, NoUnusedFragmentsRule];
const OTHER_RULES = specifiedRules.filter((rule) => !FRAGMENT_RULES.includes(rule));
const MAX_ERRORS = 10;
/** A "Did you mean" hint compares the unknown name, however long, with every known one. */
const MAX_LENGTH_WITH_HINTS = 100_000;

/** Parses, limits and validates a document, or throws the `RequestError` that says why not. */
export function readDocument(text: string, schema: GraphQLSchema, config: GatewayConfig): ValidDocument {
  const hideSuggestions = !config.introspection || text.length > MAX_LENGTH_WITH_HINTS;
  const check = (ast: DocumentNode, rules: readonly ValidationRule[], code: ErrorCode): void => {
    const errors = validate(schema, ast, rules, { maxErrors: MAX_ERRORS, hideSuggestions });
    if (errors.length === 0) return;
    throw (rules === OTHER_RULES ? InvalidDocument : RequestError).from(code, errors);
  };

  try {
    const ast = parseWithin(text, config.limits);
    const operations = ast.definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION);
    const fragments = new Map(
      ast.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION).map((node) => [node.name.value, node]),
    );
    if (fragments.size > 0) check(ast, FRAGMENT_RULES, 'GRAPHQL_VALIDATION_FAILED');
    enforceDocumentLimits(operations, fragments, config.limits);
    if (!config.introspection) check(ast, [NoSchemaIntrospectionCustomRule], 'INTROSPECTION_DISABLED');
    check(ast, OTHER_RULES, 'GRAPHQL_VALIDATION_FAILED');
    return { ast, operations, fragments };
  } catch (error) {
    // The parser recurses, so nesting far past the limit overflows the stack before it can be measured.
    throw error instanceof RangeError ? tooDeep(config.limits) : error;
  }
}

function parseWithin(text: string, limits: Limits): DocumentNode {
  // Comments and the lines of a block string take work, and the parser does not count them as tokens.
  if (text.length > limits.lines && text.split(/\r\n?|\n/, limits.lines + 1).length > limits.lines) {
    throw RequestError.overLimit('MAX_TOKENS_LIMIT', 'The document has more lines than', limits, 'lines');
  }
  try {
    return parse(text, { maxTokens: limits.tokens });
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    throw /^Syntax Error: Document contains more th/.test(error.message)
      ? RequestError.overLimit('MAX_TOKENS_LIMIT', 'The document has more tokens than', limits, 'tokens')
      : InvalidDocument.from('GRAPHQL_PARSE_FAILED', [error]);
  }
}
