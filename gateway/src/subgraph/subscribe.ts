import type { Network } from './network.js';

/** One subscription to open at a subgraph. */
export interface UpstreamRequest {
  /** An HTTP URL with no credentials, for either transport. */
  readonly url: URL;
  readonly network: Network;
  readonly headers: Readonly<Record<string, string>>;
  /** The GraphQL request, as JSON. */
  readonly body: string;
  readonly connectMs: number;
  readonly heartbeatMs: number;
  readonly maxEventBytes: number;
}

/** What becomes of a subscription. Each `detail` is for the log alone. */
export interface UpstreamSink {
  next(result: unknown): void;
  complete(): void;
  /** The subgraph ended the subscription with these GraphQL errors. */
  rejected(errors: readonly unknown[]): void;
  /** The connection failed. */
  lost(detail: string): void;
  /** The subgraph is up, and does not take subscriptions in this way. */
  unsupported(detail: string): void;
}

/** What a transport reports besides, while it connects. */
export interface TransportSink extends UpstreamSink {
  /** The subgraph has shown that it speaks the transport. */
  opened(): void;
  /** The subgraph answered with something other than a stream. `errors` are the GraphQL errors in that answer. */
  answered(status: number, location: unknown, errors?: readonly unknown[]): void;
  /** The subgraph took the connection and dropped it, as one that is stopping does, and one that has no WebSockets. */
  hungUp(detail: string): void;
}

/** Opens the subscription, and returns the function that closes it. The sink may still be called after that. */
export type OpenUpstream = (request: UpstreamRequest, sink: TransportSink) => () => void;
