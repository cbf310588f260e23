import type { TokenVerifier } from '../identify/tokens.js';
import type { Load } from '../limit/load.js';
import type { PersistedDocuments } from '../operation/persisted.js';
import type { Executor } from './executor.js';

export interface Entrance {
  readonly load: Load;
  readonly tokens: TokenVerifier | undefined;
  readonly documents: PersistedDocuments;
}

/** What comes before plugins and executor alike: shedding load, identifying the caller, and finding the document. */
export function behindEntrance(execute: Executor, { load, tokens, documents }: Entrance): Executor {
  return async (graph, request, channel, caller) => {
    load.take('requests');
    try {
      const { authorization } = caller.headers;
      if (tokens && authorization) caller.identity = await tokens.identify(authorization);
      const query = documents.textOf(request);
      return await execute(graph, query === request.query ? request : { ...request, query }, channel, caller);
    } finally {
      load.release('requests');
    }
  };
}
