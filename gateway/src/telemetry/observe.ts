import type { Logger } from '@braid/runtime';
import type { Span, Tracer } from '@braid/tracing';
import type { GraphQLFormattedError } from 'graphql';
import type { SubsequentPayload } from '../executor/incremental.js';
import type { Graph } from '../executor/live-graph.js';
import { hasErrors, type Delivery, type EventSink, type Outcome } from '../executor/outcome.js';
import { PreparedOperation } from '../planner/prepared-operation.js';
import type { FetchEnding, FetchWatch, GraphQLRequest, RequestContext } from '../request/context.js';
import { RequestError } from '../request/errors.js';
import type { Metrics } from './metrics.js';
import type { Subject, Tally, UsageReporter } from './usage.js';

export interface Observers {
  readonly metrics: Metrics | undefined;
  readonly tracer: Tracer | undefined;
  readonly usage: UsageReporter | undefined;
  readonly logger: Logger;
}

type Observe = (graph: Graph, request: GraphQLRequest, requestContext: RequestContext) => Observation;
type Errors = readonly Pick<GraphQLFormattedError, 'extensions'>[] | undefined;

/** Returns the function that starts to count, trace, report and log an operation, or undefined if all are off. */
export function createObserver(observers: Observers): Observe | undefined {
  const { metrics, tracer, usage, logger } = observers;
  if (!metrics && !tracer && !usage && !logger.isLevelEnabled('debug')) return undefined;
  return (graph, request, requestContext) => new Observation(observers, graph, request, requestContext);
}

/** Records how one operation goes. It is counted, with its duration, at its first result. */
export class Observation {
  readonly #began = performance.now();
  readonly #span: Span | undefined;
  /** Needed only to name a request that is rejected. A subscription must not keep an old supergraph in memory. */
  #graph: Graph | undefined;
  #tally: Tally | undefined = undefined;
  /** The error codes that the request has been counted under. */
  #codes: Set<string> | undefined = undefined;

  constructor(
    private readonly observers: Observers,
    graph: Graph,
    private readonly request: GraphQLRequest,
    private readonly requestContext: RequestContext,
  ) {
    const { requestId, client, trace } = requestContext;
    this.#graph = graph;
    this.#span = observers.tracer?.start(
      'graphql',
      'server',
      { traceparent: client.headers.traceparent, tracestate: client.headers.tracestate },
      { 'braid.request_id': requestId },
    );
    trace.tracestate = this.#span?.tracestate;
    // V8 allocates a function in the old generation if it is written straight into a property. From there, this one
    // would keep its whole request through every minor collection.
    const watchFetch = (subgraph: string): FetchWatch => new FetchObservation(this, observers, subgraph, this.#span);
    trace.watchFetch ??= watchFetch;
  }

  /** Where this request is counted now, if usage is reported. */
  get tally(): Tally | undefined {
    if (this.#tally?.isClosed === false) return this.#tally;
    return (this.#tally = this.observers.usage?.tallyOf(this.#subject(), this.requestContext.client.headers));
  }

  /** Gives the outcome to go on with, so that the errors of its later parts or events are seen too. */
  succeeded(outcome: Outcome): Outcome {
    const { metrics, usage, logger } = this.observers;
    const { requestId, trace } = this.requestContext;
    const kind = trace.operation?.kind ?? 'query';
    const name = trace.operation?.name;
    const failed = outcome.kind !== 'events' && hasErrors(outcome);
    const ms = performance.now() - this.#began;
    this.#graph = undefined;
    metrics?.operation(kind, name, failed, ms);
    if (logger.isLevelEnabled('debug'))
      logger.debug({ requestId, kind, operation: name, hasErrors: failed, ms: Math.round(ms) }, 'answered');
    this.#span?.set({ 'graphql.operation.type': kind, 'graphql.operation.name': name });
    this.#span?.end(failed ? 'errors' : undefined);
    if (!usage) return outcome;

    this.#count(ms);
    if (failed) this.#countErrors(outcome.result.errors);
    switch (outcome.kind) {
      case 'result':
        return outcome;
      case 'parts':
        return { ...outcome, deliveries: this.#watched(outcome.deliveries, ({ parts }: Delivery) => parts) };
      case 'incremental':
        return { ...outcome, payloads: this.#watched(outcome.payloads, partsOfPayload) };
      case 'events':
        return { kind: 'events', start: (sink) => outcome.start(this.#watchedSink(sink)) };
    }
  }

  failed(error: unknown): void {
    const { metrics, logger } = this.observers;
    const code = error instanceof RequestError ? error.code : 'INTERNAL_SERVER_ERROR';
    metrics?.rejection(code);
    logger.debug({ requestId: this.requestContext.requestId, code }, 'rejected');
    this.#span?.end(code);
    // This is how automatic persisted queries ask for the text. The request that follows is the one to count.
    if (code === 'PERSISTED_QUERY_NOT_FOUND') return;
    this.#count(performance.now() - this.#began);
    this.#countErrors(
      error instanceof RequestError && error.errors.length > 0 ? error.errors : [{ extensions: { code } }],
    );
  }

  #count(ms: number): void {
    const { tally } = this;
    const { trace } = this.requestContext;
    tally?.addDuration(ms);
    if (!tally || !trace.admitted) return;
    tally.addCost(trace.admitted.cost);
    this.observers.usage?.readVariables(trace.operation as PreparedOperation, trace.admitted.variables.given, tally);
    trace.admitted = undefined;
  }

  /** A request that is rejected before its document is read is not worth reading it, but it may have been read before. */
  #subject(): Subject {
    const { operation } = this.requestContext.trace;
    if (operation instanceof PreparedOperation) return operation;
    const { query, operationName } = this.request;
    const known = query === undefined ? undefined : this.#graph?.operations.peek(query, operationName);
    const name = operationName ?? FIRST_OPERATION_NAME.exec(query?.slice(0, 1000) ?? '')?.[1] ?? '';
    return known ?? (NAME.test(name) ? name : '');
  }

  /** A request counts once as failed, and once under each code, however many errors it has. */
  #countErrors(errors: Errors): void {
    if (!errors?.length) return;
    const { tally } = this;
    if (!tally) return;
    if (!this.#codes) tally.errors++;
    const counted = (this.#codes ??= new Set());
    for (const code of errors.map(codeOf)) {
      if (counted.has(code) || counted.size >= MAX_CODES_PER_REQUEST) continue;
      counted.add(code);
      tally.addCode(code);
    }
  }

  async *#watched<T>(
    stream: AsyncIterable<T>,
    partsOf: (item: T) => readonly { errors?: Errors }[],
  ): AsyncGenerator<T> {
    for await (const item of stream) {
      for (const { errors } of partsOf(item)) this.#countErrors(errors);
      yield item;
    }
  }

  #watchedSink(sink: EventSink): EventSink {
    return {
      next: (result, text) => {
        this.#countErrors(result.errors);
        sink.next(result, text);
      },
      end: (errors) => {
        this.#countErrors(errors);
        sink.end(errors);
      },
    };
  }
}

class FetchObservation implements FetchWatch {
  readonly traceparent: string | undefined;
  readonly #began = performance.now();
  readonly #span: Span | undefined;

  constructor(
    private readonly operation: Observation,
    private readonly observers: Observers,
    private readonly subgraph: string,
    parent: Span | undefined,
  ) {
    this.#span = observers.tracer?.start(`fetch ${subgraph}`, 'client', parent, { 'braid.subgraph': subgraph });
    this.traceparent = this.#span?.traceparent;
  }

  end({ errors, errorCode }: FetchEnding): void {
    const failure = errorCode ?? (errors.length > 0 ? 'errors' : undefined);
    const ms = performance.now() - this.#began;
    this.observers.metrics?.fetch(this.subgraph, failure ?? 'ok', ms);
    this.#span?.end(failure);

    const fetches = this.operation.tally?.fetchesFrom(this.subgraph);
    fetches?.addDuration(ms);
    // A client that leaves is no fault of the subgraph.
    if (!fetches || !failure || failure === 'REQUEST_CANCELLED') return;
    fetches.errors++;
    for (const code of errorCode ? [errorCode] : new Set(errors.map(({ error }) => codeOf(error))))
      fetches.addCode(code);
  }
}

const NAME = /^[_A-Za-z]\w{0,99}$/;
const FIRST_OPERATION_NAME = /^\s*(?:query|mutation|subscription)\s+(\w+)/;
const MAX_CODES_PER_REQUEST = 20;

/** Some servers put an exception's text, which may quote a value, where the code belongs. */
function codeOf({ extensions }: Pick<GraphQLFormattedError, 'extensions'>): string {
  const code = extensions?.code;
  const text = typeof code === 'number' ? String(code) : code;
  return typeof text === 'string' && /^[\w.-]{1,100}$/.test(text) ? text : 'UNKNOWN';
}

function partsOfPayload(payload: object): { errors?: Errors }[] {
  const { incremental = [], completed = [] } = payload as SubsequentPayload;
  return [...incremental, ...completed];
}
