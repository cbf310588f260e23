import type { Logger } from '@braid/runtime';
import type { Caller } from '../identify/caller.js';
import type { JsonRecord } from '../json/record.js';
import type { Step } from '../planner/plan.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import type { EntityList } from '../executor/request-body.js';
import { adviceIn } from './cache/advice.js';
import type { EntityCache } from './cache/entity-cache.js';
import { policyOf, stricter, UNCACHEABLE, type CachePolicy } from './cache/policy.js';
import type { FetchedData, FetchError } from '../executor/fetched-data.js';
import { faultError, readReply, type Result } from './result.js';
import type { Reply } from './subgraph/attempt.js';
import { Fault } from './subgraph/fault.js';
import type { Freshness, Subgraph } from './subgraph/subgraph.js';

/** What the fetches of one request have in common. */
export interface FetchContext {
  readonly supergraph: Supergraph;
  readonly subgraphs: ReadonlyMap<string, Subgraph>;
  readonly cache: EntityCache | undefined;
  readonly logger: Logger;
  readonly caller: Caller;
  /** The client's variables, as given. */
  readonly variables: JsonRecord;
  /** Within a mutation or an event, queries must see the write, so they are neither cached nor shared. */
  readonly mustBeFresh: boolean;
  readonly fetched: FetchedData;
}

export function subgraphOf({ subgraphs }: FetchContext, step: Step): Subgraph {
  return subgraphs.get(step.subgraph) as Subgraph;
}

/** Sends one request to the steps' subgraph. A fault comes back as a result with no data and one error. */
export function exchange(
  context: FetchContext,
  steps: readonly Step[],
  body: string,
  done: (result: Result) => void,
  freshness?: Freshness,
): void {
  const { caller, cache } = context;
  const step = steps[0] as Step;
  const subgraph = subgraphOf(context, step);
  const watch = caller.watchFetch?.(step.subgraph, steps);

  const receive = (reply: Reply | Fault): void => {
    const result = resultOf(context, subgraph, reply);
    watch?.end(result);
    if (caller.cachePolicy) caller.cachePolicy = stricter(caller.cachePolicy, policyOfWhole(result));
    if (step.kind !== 'mutation' || !cache) return done(result);
    // If the subgraph does not say what the write touched, or never answered, it may have touched anything.
    const tags = reply instanceof Fault && !reply.wasSent ? [] : adviceIn(result.extensions).invalidate;
    void cache.invalidate(subgraph, tags).then(() => done(result));
  };

  const sending = { body, caller, traceparent: watch?.traceparent };
  if (step.kind === 'mutation') subgraph.mutate(sending, receive);
  else subgraph.query(sending, context.mustBeFresh ? 'fresh' : (freshness ?? 'any'), receive);
}

/** The entities that a result has for a list, or the reasons why it has none. */
export function entitiesIn(
  context: FetchContext,
  list: EntityList,
  key: string,
  { data, errors }: Result,
): unknown[] | { reasons: FetchError[] } {
  const entities = data?.[key];
  if (Array.isArray(entities) && entities.length === list.representations.length) return entities;
  // Entities are matched by position, so a list of the wrong length cannot be trusted at all.
  const fault = new Fault('SUBGRAPH_INVALID_REPLY', `_entities is not a list of ${list.representations.length}`);
  const reasons =
    entities == null && errors.length > 0 ? errors : resultOfFault(context, list.step.subgraph, fault).errors;
  return { reasons: reasons.map(({ error }) => error) };
}

/** One entity that must not be shared makes the client's whole reply private. */
function policyOfWhole({ policy = UNCACHEABLE, extensions }: Result): CachePolicy {
  return policy.scope === 'public' && adviceIn(extensions).withholdsAny() ? { ...policy, scope: 'private' } : policy;
}

function resultOf(context: FetchContext, subgraph: Subgraph, reply: Reply | Fault): Result {
  if (reply instanceof Fault) return resultOfFault(context, subgraph.name, reply);
  subgraph.headerRules.up(reply.headers, context.caller);
  const result = readReply(subgraph.name, reply);
  if (result instanceof Fault) return resultOfFault(context, subgraph.name, result);
  return context.cache || context.caller.cachePolicy ? { ...result, policy: policyOf(reply.headers) } : result;
}

function resultOfFault({ logger, caller }: FetchContext, subgraph: string, fault: Fault): Result {
  const { code, detail } = fault;
  const isNews = code !== 'REQUEST_CANCELLED' && code !== 'SUBGRAPH_CIRCUIT_OPEN';
  logger[isNews ? 'warn' : 'debug']({ requestId: caller.requestId, subgraph, code, detail }, 'fetch failed');
  return { data: undefined, errors: [{ error: faultError(subgraph, fault), path: [] }], fault: code };
}
