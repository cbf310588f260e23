import { BREAK, defaultFieldResolver, execute, GraphQLError } from 'graphql';
import { isObjectType, Kind, OperationTypeNode, visit } from 'graphql';
import type { DocumentNode, ExecutionResult, GraphQLSchema, SelectionSetNode } from 'graphql';
import { compileQuery, isCompiledQuery, type CompiledQuery } from 'graphql-jit';
import { LRUCache } from 'lru-cache';

/** Compiling costs as much as many runs, and a query with its values written in may never come again. */
const RUNS_BEFORE_COMPILING = 2;
const MAX_QUERIES = 1_000;

interface ValidOperation {
  /** A hash of the query text. */
  readonly hash: string;
  readonly document: DocumentNode;
  readonly operationName: string | undefined;
  readonly variables: Record<string, unknown> | undefined;
  readonly context: object;
}

export type Executor = (operation: ValidOperation) => Promise<ExecutionResult>;

/** Compiles repeated queries with graphql-jit, and runs everything else with graphql-js. */
export function compilingExecutor(schema: GraphQLSchema): Executor {
  resolveEveryField(schema);
  const known = new LRUCache<string, { runs: number; compiled?: CompiledQuery }>({ max: MAX_QUERIES });

  function compiledFor({ hash, document, operationName }: ValidOperation): CompiledQuery | undefined {
    const key = `${hash} ${operationName ?? ''}`;
    let entry = known.get(key);
    if (!entry) known.set(key, (entry = { runs: 0 }));
    if (entry.runs++ === RUNS_BEFORE_COMPILING && isWorthCompiling(document)) {
      const compiled = compileQuery(schema, document, operationName);
      if (isCompiledQuery(compiled)) entry.compiled = compiled;
    }
    return entry.compiled;
  }

  return async (operation) => {
    const { document, operationName, variables, context } = operation;
    const result = await compiledFor(operation)?.query(undefined, context, variables);
    // A result without `data` means that the variables were invalid and nothing ran. graphql-js then reports the error
    // in the form that Apollo Server expects.
    if (result && 'data' in result)
      return result.errors ? { ...result, errors: result.errors.map(toGraphQLError) } : result;
    return execute({ schema, document, operationName, variableValues: variables, contextValue: context });
  };
}

/** Compiled code takes a field without a resolver to be a plain value, where graphql-js would call or await it. */
function resolveEveryField(schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    if (isObjectType(type)) for (const field of Object.values(type.getFields())) field.resolve ??= defaultFieldResolver;
  }
}

/** graphql-jit's errors have the prototype of a `GraphQLError`, but not all of its properties. */
function toGraphQLError({ message, locations, path, originalError }: GraphQLError): GraphQLError {
  return Object.assign(new GraphQLError(message, { path, originalError }), { locations });
}

const MAX_SELECTIONS = 500;

/**
 * Whether a valid document is a plain query of modest size. The compiler writes out each use of a fragment, turns
 * names into property names, and has its own reading of directives, so anything unusual in these is left to graphql-js.
 */
export function isWorthCompiling(document: DocumentNode): boolean {
  let isPlain = true;
  const stopIf = (isUnusual: boolean) => (isUnusual ? ((isPlain = false), BREAK) : undefined);
  visit(document, {
    OperationDefinition: ({ operation }) => stopIf(operation !== OperationTypeNode.QUERY),
    Directive: () => stopIf(true),
    Name: ({ value }) => stopIf(value in Object.prototype),
  });
  return isPlain && isSmall(document);
}

function isSmall({ definitions }: DocumentNode): boolean {
  const fragments = new Map<string, SelectionSetNode>();
  const waiting: SelectionSetNode[] = [];
  for (const definition of definitions) {
    if (definition.kind === Kind.FRAGMENT_DEFINITION) fragments.set(definition.name.value, definition.selectionSet);
    if (definition.kind === Kind.OPERATION_DEFINITION) waiting.push(definition.selectionSet);
  }

  let count = 0;
  for (const { selections } of waiting) {
    if ((count += selections.length) > MAX_SELECTIONS) return false;
    for (const selection of selections) {
      const below =
        selection.kind === Kind.FRAGMENT_SPREAD ? fragments.get(selection.name.value) : selection.selectionSet;
      if (below) waiting.push(below);
    }
  }
  return true;
}
