import { AsyncLocalStorage } from 'node:async_hooks';
import type { StatementWatcher } from '@braid/database';
import type { Span, TraceContext, Tracer } from '@braid/tracing';

/**
 * Puts each statement and each call to a peer under the span of the request that caused it. Following a request through
 * its promises slows every promise in the process, so this exists only while traces are sent.
 */
export class Tracing {
  readonly #current = new AsyncLocalStorage<Span>();
  readonly #tracer: Tracer;
  readonly #service: string;

  constructor(tracer: Tracer, service: string) {
    this.#tracer = tracer;
    this.#service = service;
  }

  /** The headers that continue the trace of the request which is being served. */
  get headers(): Record<string, string> {
    const { traceparent, tracestate } = this.#current.getStore() ?? {};
    return { ...(traceparent && { traceparent }), ...(tracestate && { tracestate }) };
  }

  /** Calls `serve` with a span, which it must end. */
  inRequest(parent: TraceContext, serve: (span: Span) => void): void {
    const span = this.#tracer.start(`${this.#service} request`, 'server', parent);
    this.#current.run(span, serve, span);
  }

  /** The text of a statement holds no values. Those of the event workers belong to no request, and get no span. */
  readonly watchStatement: StatementWatcher = (sql) => {
    const parent = this.#current.getStore();
    if (!parent) return () => {};
    const verb = /\w+/.exec(sql)?.[0].toUpperCase();
    const span = this.#tracer.start(`${verb} ${this.#service}`, 'client', parent, {
      'db.system.name': 'postgresql',
      'db.namespace': this.#service,
      'db.query.text': sql.replace(/\s+/g, ' ').trim(),
    });
    return (failed) => span.end(failed ? 'the statement failed' : undefined);
  };

  stop(): Promise<void> {
    this.#current.disable();
    return this.#tracer.stop();
  }
}
