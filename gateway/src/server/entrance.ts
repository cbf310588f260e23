import type { Executor } from '../executor/executor.js';
import type { PersistedDocuments } from '../operation/persisted.js';
import type { Load } from '../request/overload.js';
import type { TokenVerifier } from './authenticate.js';

export interface Entrance {
  readonly load: Load;
  readonly tokens: TokenVerifier | undefined;
  readonly documents: PersistedDocuments;
}

/** What comes before plugins and executor alike: shedding load, identifying the caller, and finding the document. */
export function behindEntrance(execute: Executor, { load, tokens, documents }: Entrance): Executor {
  return async (graph, request, transport, requestContext) => {
    load.take('requests');
    try {
      const { authorization } = requestContext.headers;
      if (tokens && authorization) requestContext.identity = await tokens.identify(authorization);
      const query = documents.textOf(request);
      return await execute(graph, query === request.query ? request : { ...request, query }, transport, requestContext);
    } finally {
      load.release('requests');
    }
  };
}
