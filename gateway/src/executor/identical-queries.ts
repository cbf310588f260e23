import { stringifyJson } from '../json.js';
import type { Plan } from '../planner/plan.js';
import { stricter, UNRESTRICTED } from '../request/cache-policy.js';
import { RequestContext, type FetchWatcher } from '../request/context.js';
import type { SubgraphClient } from '../subgraph/client.js';
import type { FetchContext } from './fetch.js';
import type { Outcome } from './outcome.js';

interface Group {
  readonly members: RequestContext[];
  readonly outcome: Promise<Outcome>;
}

/** The queries that have come in this turn of the event loop. None of them has begun. */
interface Turn {
  readonly groups: Map<Plan, Map<string, Group>>;
  readonly ended: Promise<void>;
}

let turn: Turn | undefined;

/**
 * Executes a query once for all the requests that would make the same fetches, where those could be shared anyway.
 * A query waits for the end of the event loop's turn, and nobody joins it after that, so nothing is read before its
 * client asked. The busier the gateway is, the more requests a turn has. The outcome must be a single result.
 */
export function executeOnce(
  context: FetchContext,
  plan: Plan,
  execute: (requestContext: RequestContext) => Promise<Outcome>,
): Promise<Outcome> {
  const { requestContext } = context;
  const key = keyOf(context, plan);
  if (key === undefined) return execute(requestContext);

  const { groups, ended } = (turn ??= beginTurn());
  let ofPlan = groups.get(plan);
  if (!ofPlan) groups.set(plan, (ofPlan = new Map()));
  const group = ofPlan.get(key);
  if (group) {
    group.members.push(requestContext);
    return group.outcome;
  }
  const members = [requestContext];
  const outcome = ended.then(() => (members.length === 1 ? execute(requestContext) : executeForAll(members, execute)));
  ofPlan.set(key, { members, outcome });
  return outcome;
}

function beginTurn(): Turn {
  const ended = new Promise<void>((resolve) =>
    setImmediate(() => {
      turn = undefined;
      resolve();
    }),
  );
  return { groups: new Map(), ended };
}

/** All that the fetches depend on besides the plan, or undefined if they may not be shared. */
function keyOf(context: FetchContext, plan: Plan): string | undefined {
  if (context.mustBeFresh || context.dataSources) return undefined;
  const { headers, identity } = context.requestContext.client;
  let key = stringifyJson(context.variables);
  let previous = '';
  for (const step of plan.steps) {
    const { settings, headerRules } = context.subgraphs.get(step.subgraph) as SubgraphClient;
    if (!settings.shareInFlight || headerRules.returnsAny) return undefined;
    // Most subgraphs get the same headers, and a token is long. No header holds a line break.
    const forwarded = headerRules.forwarded(headers, identity).join('\n');
    key += forwarded === previous ? '\r' : `\r\n${forwarded}`;
    previous = forwarded;
  }
  return key;
}

/** The fetches carry the first member's request id, and go on until the last member has left. */
async function executeForAll(
  members: readonly RequestContext[],
  execute: (requestContext: RequestContext) => Promise<Outcome>,
): Promise<Outcome> {
  const { requestId, client, trace } = members[0] as RequestContext;
  const shared = new RequestContext(requestId, client.headers, client.address);
  shared.client.identity = client.identity;
  shared.trace.tracestate = trace.tracestate;
  shared.trace.watchFetch = watchForAll(members.flatMap((member) => member.trace.watchFetch ?? []));
  if (members.some(({ cache }) => cache.policy)) shared.cache.policy = UNRESTRICTED;
  let waiting = members.length;
  for (const { cancellation } of members) cancellation.onCancel(() => --waiting === 0 && shared.cancellation.cancel());

  const outcome = await execute(shared);
  const { policy } = shared.cache;
  if (policy) for (const { cache } of members) cache.policy &&= stricter(cache.policy, policy);
  return outcome;
}

/** Each member's metrics and trace show every fetch, as they do for a fetch that is shared by itself. */
function watchForAll(watchers: readonly FetchWatcher[]): FetchWatcher | undefined {
  if (watchers.length === 0) return undefined;
  return (subgraph, steps) => {
    const watches = watchers.map((watch) => watch(subgraph, steps));
    return { traceparent: watches[0]?.traceparent, end: (result) => watches.forEach((watch) => watch.end(result)) };
  };
}
