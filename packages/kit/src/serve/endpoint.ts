import type { IncomingMessage } from 'node:http';
import { requestIdOf, type Logger } from '@braid/runtime';
import type { GraphQLSchema } from 'graphql';
import type { Admit, Credentials } from '../identity/caller.js';

/** What every transport serves. */
export interface Endpoint {
  readonly schema: GraphQLSchema;
  readonly admit: Admit;
  readonly logger: Logger;
}

export function credentialsOf({ headers }: IncomingMessage): Credentials {
  return { authorization: headers.authorization, requestId: requestIdOf(headers) };
}
