import type { Logger } from '@braid/runtime';
import type { GatewayConfig } from '../config/schema.js';
import { asRejection } from '../errors/mask.js';
import type { Admitted } from '../execute/admit.js';
import { Execution } from '../execute/execution.js';
import { resultOf, type EventSink, type ExecutionResult } from '../execute/outcome.js';
import { rootBody } from '../executor/request-body.js';
import { readError, readResult } from '../fetch/result.js';
import { PlanRun } from '../executor/plan-run.js';
import type { Subgraph } from '../fetch/subgraph/subgraph.js';
import { Caller } from '../identify/caller.js';
import { stringifyJson } from '../json/exact.js';
import type { Plan, Step } from '../planner/plan.js';
import { projectResponse } from '../executor/project-response.js';
import { subgraphLost, tooSlow, type Ending } from './endings.js';
import { openOverSse } from './upstream-sse.js';
import { openOverWebSocket } from './upstream-ws.js';

interface Upstream {
  readonly subgraph: Subgraph;
  readonly body: string;
  close(): void;
}

/** One subscription at a subgraph, whose events are joined once and then go to every sink. */
export class Feed {
  readonly sinks = new Set<EventSink>();
  #upstream: Upstream | undefined;
  #delivered: Promise<void> = Promise.resolve();
  #waiting = 0;
  #isOver = false;

  constructor(
    public admitted: Admitted,
    private readonly config: GatewayConfig,
    private readonly logger: Logger,
    private readonly didEnd: () => void,
  ) {}

  /** Joins later events as `admitted` says. The subgraph is subscribed to again only if it must be asked something else. */
  follow(admitted: Admitted): void {
    if (this.#isOver) return;
    this.admitted = admitted;
    const plan = planOf(admitted);
    const step = plan.steps[0] as Step;
    const subgraph = admitted.graph.subgraphs.get(step.subgraph) as Subgraph;
    const body = rootBody(plan, step, admitted.variables.given);
    if (this.#upstream?.subgraph === subgraph && this.#upstream.body === body) return;

    const previous = this.#upstream;
    this.#open(subgraph, body);
    previous?.close();
  }

  /** Ends every sink, after the events that are being joined. */
  end(ending?: Ending): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.didEnd();
    this.#upstream?.close();
    this.#delivered = this.#delivered.then(() => this.sinks.forEach((sink) => sink.end(ending)));
  }

  #open(subgraph: Subgraph, body: string): void {
    const { caller } = this.admitted;
    const { name, settings } = subgraph;
    const own = this.config.subgraphs[name]?.subscriptions;
    const [replica] = subgraph.replicasToTry();
    const passed = subgraph.headerRules.down(caller.headers);
    const headers = Object.fromEntries(
      passed.flatMap((header, at) => (at % 2 ? [] : [[header, passed[at + 1] as string]])),
    );

    const upstream: Upstream = { subgraph, body, close: () => {} };
    this.#upstream = upstream;
    const isCurrent = (): boolean => this.#upstream === upstream && !this.#isOver;
    const open = (own?.transport ?? this.config.subscriptions.transport) === 'ws' ? openOverWebSocket : openOverSse;
    upstream.close = open(
      {
        url: own?.url ?? replica.url,
        headers: { ...headers, 'x-request-id': caller.requestId },
        body,
        connectMs: settings.timeoutMs,
        heartbeatMs: this.config.subscriptions.heartbeatMs,
        maxEventBytes: settings.maxReplyBytes,
      },
      {
        next: (event) => isCurrent() && this.#take(name, event),
        complete: () => isCurrent() && this.end(),
        refused: (errors) => isCurrent() && this.end(errors.map((error) => readError(name, error).error)),
        lost: (detail) => isCurrent() && this.#lose(name, detail),
      },
    );
  }

  #lose(subgraph: string, detail: string): void {
    this.logger.warn({ requestId: this.admitted.caller.requestId, subgraph, detail }, 'subscription lost');
    this.end(subgraphLost(subgraph));
  }

  // Joins overlap, so that a slow subgraph delays events but does not limit their rate. Delivery keeps their order.
  #take(subgraph: string, event: unknown): void {
    const { bufferEvents } = this.config.subscriptions;
    if (++this.#waiting > bufferEvents) return this.end(tooSlow('bufferEvents', bufferEvents));

    const written = (result: ExecutionResult) => ({ result, text: stringifyJson(result) });
    const joined = this.#join(subgraph, event)
      .then(written)
      .catch((error: unknown) =>
        written({ errors: asRejection(error, this.logger, this.admitted.caller.requestId).errors }),
      );
    this.#delivered = this.#delivered.then(async () => {
      const { result, text } = await joined;
      this.#waiting--;
      for (const sink of this.sinks) sink.next(result, text);
    });
  }

  async #join(subgraph: string, event: unknown): Promise<ExecutionResult> {
    const result = readResult(subgraph, event);
    if (!result) throw new Error(`An event from the subgraph "${subgraph}" is not a GraphQL result.`);

    // The subscriber who opened the feed may have left, and a caller lasts for one request only.
    const { requestId, headers, address, identity, watchFetch } = this.admitted.caller;
    const admitted = {
      ...this.admitted,
      caller: Object.assign(new Caller(requestId, headers, address), { identity, watchFetch }),
    };
    const execution = new Execution(admitted, this.logger);
    await new PlanRun(planOf(admitted), execution, result).fetched();
    return resultOf(projectResponse(execution, admitted.variant.projection, execution.fetched.data));
  }
}

function planOf({ variant }: Admitted): Plan {
  return variant.plans?.[0] as Plan;
}
