import type { Credentials } from '../identity/caller.js';

/** One HTTP request, as logs, metrics and traces see it. Whoever serves it fills in what they learn. */
export interface Visit extends Credentials {
  kind: 'query' | 'mutation' | 'subscription' | 'stream' | 'route' | 'refused';
  operationName?: string | undefined;
  /** Whether the reply has GraphQL errors. */
  failed: boolean;
}
