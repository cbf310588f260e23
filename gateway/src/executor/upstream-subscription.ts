import type { Logger } from '@braid/runtime';
import type { GatewayConfig } from '../config/schema.js';
import { stringifyJson } from '../json.js';
import type { Plan, Step } from '../planner/plan.js';
import { RequestContext } from '../request/context.js';
import { toRequestError } from '../request/errors.js';
import type { SubgraphClient } from '../subgraph/client.js';
import type { Admitted } from './admit.js';
import { Execution } from './execute.js';
import { readError, readResult } from './fetch.js';
import type { EventSink, ExecutionResult } from './outcome.js';
import { PlanRun } from './plan-run.js';
import { projectResponse } from './project-response.js';
import { rootBody } from './request-body.js';
import { ResultExtras, shownErrors } from './result-extras.js';
import { subgraphLost, tooSlow, unsupportedBy, type SubscriptionErrors } from './subscription-errors.js';

interface Connection {
  readonly subgraph: SubgraphClient;
  readonly body: string;
  close(): void;
}

/** One subscription at a subgraph, whose events are joined once and then go to every sink. */
export class UpstreamSubscription {
  readonly sinks = new Set<EventSink>();
  #connection: Connection | undefined;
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
    const subgraph = admitted.graph.subgraphs.get(step.subgraph) as SubgraphClient;
    const body = admitted.opening?.body ?? rootBody(plan, step, admitted.variables.given);
    if (this.#connection?.subgraph === subgraph && this.#connection.body === body) return;

    const previous = this.#connection;
    this.#open(subgraph, body);
    previous?.close();
  }

  /** Ends every sink, after the events that are being joined. */
  end(errors?: SubscriptionErrors): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.didEnd();
    this.#connection?.close();
    this.#delivered = this.#delivered.then(() => this.sinks.forEach((sink) => sink.end(errors)));
  }

  #open(subgraph: SubgraphClient, body: string): void {
    const { requestContext, opening } = this.admitted;
    const { name } = subgraph;
    const connection: Connection = { subgraph, body, close: () => {} };
    this.#connection = connection;
    const isCurrent = (): boolean => this.#connection === connection && !this.#isOver;
    connection.close = subgraph.subscriber.open({ ...opening, body }, requestContext, {
      next: (event) => isCurrent() && this.#take(subgraph, event),
      complete: () => isCurrent() && this.end(),
      rejected: (errors) => isCurrent() && this.#reject(subgraph, errors),
      lost: (detail) => isCurrent() && this.#lose(name, detail, subgraphLost(name)),
      unsupported: (detail) => isCurrent() && this.#lose(name, detail, unsupportedBy(name)),
    });
  }

  #reject(subgraph: SubgraphClient, given: readonly unknown[]): void {
    const context = { logger: this.logger, requestContext: this.admitted.requestContext };
    const errors = given.map((error) => readError(subgraph.name, error));
    this.end(shownErrors(context, subgraph, planOf(this.admitted).steps, errors).map(({ error }) => error));
  }

  #lose(subgraph: string, detail: string, errors: SubscriptionErrors): void {
    this.logger.warn({ requestId: this.admitted.requestContext.requestId, subgraph, detail }, 'subscription lost');
    this.end(errors);
  }

  // Joins overlap, so that a slow subgraph delays events but does not limit their rate. Delivery keeps their order.
  #take(subgraph: SubgraphClient, event: unknown): void {
    const { bufferEvents } = this.config.subscriptions;
    if (++this.#waiting > bufferEvents) return this.end(tooSlow('bufferEvents', bufferEvents));

    const written = (result: ExecutionResult) => ({ result, text: stringifyJson(result) });
    const joined = this.#join(subgraph, event)
      .then(written)
      .catch((error: unknown) =>
        written({ errors: toRequestError(error, this.logger, this.admitted.requestContext.requestId).errors }),
      );
    this.#delivered = this.#delivered.then(async () => {
      const { result, text } = await joined;
      this.#waiting--;
      for (const sink of this.sinks) sink.next(result, text);
    });
  }

  async #join(subgraph: SubgraphClient, event: unknown): Promise<ExecutionResult> {
    const { opening } = this.admitted;
    const result = readResult(subgraph.name, opening ? await opening.readEvent(event) : event);
    if (!result) throw new Error(`An event from the subgraph "${subgraph.name}" is not a GraphQL result.`);

    // The subscriber who opened the upstream may have left, so each event gets a context that is not cancelled.
    const { requestId, client, trace, userContext, incoming } = this.admitted.requestContext;
    const requestContext = new RequestContext(requestId, client.headers, client.address);
    requestContext.client.identity = client.identity;
    requestContext.userContext = userContext;
    requestContext.incoming = incoming;
    requestContext.trace.watchFetch = trace.watchFetch;
    const admitted = { ...this.admitted, requestContext };
    const execution = new Execution(admitted, this.logger);
    const plan = planOf(admitted);
    const shown =
      result.errors.length > 0 || subgraph.extensionRules
        ? ResultExtras.admit(execution, subgraph, plan.steps, result)
        : result;
    await new PlanRun(plan, execution, shown).fetched();
    return execution.resultOf(projectResponse(execution, admitted.variant.projection, execution.fetched.data));
  }
}

function planOf({ variant }: Admitted): Plan {
  return variant.plans?.[0] as Plan;
}
