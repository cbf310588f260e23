export type Attributes = Record<string, string | number | boolean | undefined>;
export type SpanKind = 'server' | 'client' | 'internal';

/** The W3C headers that name a parent span. A request's headers and a `Span` both fit. */
export interface TraceContext {
  readonly traceparent?: string | string[] | undefined;
  readonly tracestate?: string | string[] | undefined;
}

export interface Span {
  /** The W3C `traceparent` that makes another span a child of this one, here or in another process. */
  readonly traceparent: string;
  /** What other tracing systems have noted on the trace. It travels with `traceparent`. */
  readonly tracestate: string | undefined;
  set(attributes: Attributes): void;
  /** With a `failure`, the span is marked as an error. */
  end(failure?: string): void;
}

/** Parents are passed by hand, so nothing global is set and several services can trace in one process. */
export interface Tracer {
  /** A `parent` that is a string is a `traceparent`. */
  start(name: string, kind: SpanKind, parent: TraceContext | string | undefined, attributes?: Attributes): Span;
  /** Sends the spans that are waiting. */
  stop(): Promise<void>;
}
