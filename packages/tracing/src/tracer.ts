export type Attributes = Record<string, string | number | boolean | undefined>;
export type SpanKind = 'server' | 'client' | 'internal';

export interface Span {
  /** The W3C `traceparent` that makes another span a child of this one, here or in another process. */
  readonly traceparent: string;
  set(attributes: Attributes): void;
  /** With a `failure`, the span is marked as an error. */
  end(failure?: string): void;
}

/** Parents are passed by hand, so nothing global is set and several services can trace in one process. */
export interface Tracer {
  start(name: string, kind: SpanKind, traceparent: string | undefined, attributes?: Attributes): Span;
  /** Sends the spans that are waiting. */
  stop(): Promise<void>;
}
