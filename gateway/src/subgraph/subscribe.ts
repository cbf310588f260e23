/** One subscription to open at a subgraph. */
export interface UpstreamRequest {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  /** The GraphQL request, as JSON. */
  readonly body: string;
  readonly connectMs: number;
  readonly heartbeatMs: number;
  readonly maxEventBytes: number;
}

export interface UpstreamSink {
  next(result: unknown): void;
  complete(): void;
  /** The subgraph ended the subscription with these GraphQL errors. */
  rejected(errors: readonly unknown[]): void;
  /** The connection failed. `detail` is for the log alone. */
  lost(detail: string): void;
}

/** Opens the subscription, and returns the function that closes it. The sink may still be called after that. */
export type OpenUpstream = (request: UpstreamRequest, sink: UpstreamSink) => () => void;
