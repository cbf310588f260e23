import {
  getNamedType,
  GraphQLError,
  isInputObjectType,
  isWrappingType,
  Kind,
  NoFragmentCyclesRule,
  NoSchemaIntrospectionCustomRule,
  NoUnusedFragmentsRule,
  parse,
  specifiedRules,
  UniqueFragmentNamesRule,
  validate,
  type ASTVisitor,
  type DocumentNode,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type ValidationContext,
  type ValidationRule,
  type ValueNode,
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
const OTHER_RULES = [...specifiedRules.filter((rule) => !FRAGMENT_RULES.includes(rule)), OneOfVariablesRule];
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

/**
 * A variable for a field of a `@oneOf` input must be non-null. graphql-js 16 checks that only where the input's type
 * is bare, and misses it for `By!` and `[By]`.
 */
function OneOfVariablesRule(context: ValidationContext): ASTVisitor {
  // A variable that is an item of a list of such inputs has the same parent type, and may be nullable.
  const fieldValues = new Set<ValueNode>();
  function check(operation: OperationDefinitionNode): void {
    const definitions = new Map(operation.variableDefinitions?.map((each) => [each.variable.name.value, each]));
    for (const { node, parentType } of context.getRecursiveVariableUsages(operation)) {
      const input = isWrappingType(parentType) ? getNamedType(parentType) : undefined;
      if (!isInputObjectType(input) || !input.isOneOf || !fieldValues.has(node)) continue;
      const definition = definitions.get(node.name.value);
      if (!definition || definition.type.kind === Kind.NON_NULL_TYPE) continue;
      const message = `Variable "$${node.name.value}" must be non-nullable to be used for OneOf Input Object "${input.name}".`;
      context.reportError(new GraphQLError(message, { nodes: [definition, node] }));
    }
  }
  return {
    ObjectField: ({ value }) => void fieldValues.add(value),
    Document: {
      leave({ definitions }) {
        for (const node of definitions) if (node.kind === Kind.OPERATION_DEFINITION) check(node);
      },
    },
  };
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
