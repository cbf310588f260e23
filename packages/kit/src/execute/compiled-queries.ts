import { defaultFieldResolver, execute, GraphQLError, isObjectType } from 'graphql';
import type { DocumentNode, ExecutionResult, GraphQLSchema } from 'graphql';
import { compileQuery, isCompiledQuery, type CompiledQuery } from 'graphql-jit';
import { LRUCache } from 'lru-cache';
import { isWorthCompiling } from './worth-compiling.js';

/** Compiling costs as much as many runs, and a query with its values written in may never come again. */
const RUNS_BEFORE_COMPILING = 2;
const MOST_QUERIES = 1_000;

export interface ValidOperation {
  /** Tells this document from every other. */
  readonly hash: string;
  readonly document: DocumentNode;
  readonly operationName: string | undefined;
  readonly variables: Record<string, unknown> | undefined;
  readonly context: object;
}

export type Executor = (operation: ValidOperation) => Promise<ExecutionResult>;

/** Runs the queries that keep coming as code that graphql-jit has made for them, and the rest with graphql-js. */
export function compilingExecutor(schema: GraphQLSchema): Executor {
  resolveEveryField(schema);
  const known = new LRUCache<string, { runs: number; compiled?: CompiledQuery }>({ max: MOST_QUERIES });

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
    // Without `data` the variables were refused and nothing has run. graphql-js says why in the form that Apollo codes.
    if (result && 'data' in result) return result.errors ? { ...result, errors: result.errors.map(completed) } : result;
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
function completed({ message, locations, path, originalError }: GraphQLError): GraphQLError {
  return Object.assign(new GraphQLError(message, { path, originalError }), { locations });
}
