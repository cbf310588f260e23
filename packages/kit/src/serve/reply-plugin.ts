import type { ApolloServerPlugin, GraphQLRequestContextWillSendResponse } from '@apollo/server';
import type { Logger } from '@braid/runtime';
import { OperationTypeNode } from 'graphql';
import { ADVICE_ON_ERROR, ADVICE_WITHOUT_RULES, LEDGER, type CacheAdvice, type Ledger } from '../cache/ledger.js';
import type { Visit } from '../observe/visit.js';
import { maskResultError } from './mask-error.js';

export const VISIT = Symbol('visit');

/** What the kit adds to the context that a service makes. */
export interface KitContext {
  readonly [VISIT]: Visit;
  readonly [LEDGER]: Ledger | undefined;
}

type Sending = GraphQLRequestContextWillSendResponse<object>;

/** Finishes each reply: masks its errors, and says how it may be cached. */
export function replyPlugin(logger: Logger): ApolloServerPlugin<object> {
  async function willSendResponse(sending: Sending): Promise<void> {
    const { errors, operation, response } = sending;
    const { [VISIT]: visit, [LEDGER]: ledger } = sending.contextValue as KitContext;
    if (response.body.kind !== 'single') return;
    const result = response.body.singleResult;

    visit.kind = operation?.operation ?? visit.kind;
    visit.operationName = operation?.name?.value;
    if (errors) {
      visit.failed = true;
      result.errors = errors.map((error, index) => {
        const masked = maskResultError(error, visit.requestId, logger);
        return (masked === error && result.errors?.[index]) || masked.toJSON();
      });
    }

    const { control, cache } = adviceOn(sending, ledger);
    response.http.headers.set('cache-control', control);
    if (cache) result.extensions = { ...result.extensions, cache };
  }

  const listener = { willSendResponse };
  return { requestDidStart: async () => listener };
}

function adviceOn({ operation, errors }: Sending, ledger: Ledger | undefined): CacheAdvice {
  if (operation?.operation === OperationTypeNode.MUTATION) return ledger?.adviceOnMutation() ?? ADVICE_ON_ERROR;
  if (errors || operation?.operation !== OperationTypeNode.QUERY) return ADVICE_ON_ERROR;
  return ledger?.adviceOnQuery() ?? ADVICE_WITHOUT_RULES;
}
