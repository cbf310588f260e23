import type { Logger } from '@braid/runtime';
import type { Caller } from '../identify/caller.js';
import type { JsonRecord } from '../json/record.js';
import type { Step } from '../prepare/plan/step.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import type { Fetched } from './data/failure.js';
import { faultError, readReply, type Result } from './result.js';
import { Fault } from './subgraph/fault.js';
import type { Intent, Subgraph } from './subgraph/subgraph.js';

/** What the fetches of one request have in common. */
export interface FetchContext {
  readonly supergraph: Supergraph;
  readonly subgraphs: ReadonlyMap<string, Subgraph>;
  readonly logger: Logger;
  readonly caller: Caller;
  /** The client's variables, as given. */
  readonly variables: JsonRecord;
  /** How queries are fetched: `fresh` within a mutation or an event. */
  readonly intent: Exclude<Intent, 'mutation'>;
  readonly fetched: Fetched;
}

/** Sends one request to a step's subgraph. A fault comes back as a result with no data and one error. */
export function exchange(context: FetchContext, step: Step, body: string, done: (result: Result) => void): void {
  const { caller } = context;
  const subgraph = context.subgraphs.get(step.subgraph) as Subgraph;
  subgraph.fetch(body, step.kind === 'mutation' ? 'mutation' : context.intent, caller, (reply) => {
    if (reply instanceof Fault) return done(resultOfFault(context, step, reply));
    subgraph.headerRules.up(reply.headers, caller);
    const result = readReply(step.subgraph, reply);
    done(result instanceof Fault ? resultOfFault(context, step, result) : result);
  });
}

export function resultOfFault({ logger, caller }: FetchContext, { subgraph }: Step, fault: Fault): Result {
  const isNews = fault.code !== 'REQUEST_CANCELLED' && fault.code !== 'SUBGRAPH_CIRCUIT_OPEN';
  logger[isNews ? 'warn' : 'debug'](
    { requestId: caller.requestId, subgraph, code: fault.code, detail: fault.detail },
    'fetch failed',
  );
  return { data: undefined, errors: [{ error: faultError(subgraph, fault), path: [] }] };
}
