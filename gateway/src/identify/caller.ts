import type { IncomingHttpHeaders } from 'node:http';
import type { CachePolicy } from '../fetch/cache/policy.js';
import type { Uploads } from '../uploads/upload.js';

/** What a verified token says of its bearer. */
export interface Identity {
  readonly issuer: string;
  readonly subject: string | undefined;
  readonly scopes: ReadonlySet<string>;
}

/** Told of each subgraph request as it starts, with the steps that it serves. */
export type FetchWatcher = (
  subgraph: string,
  steps: readonly object[],
) => {
  readonly traceparent?: string;
  end(result: { readonly errors: readonly unknown[]; readonly fault?: string }): void;
};

/** Who is asking, and what the stages note down for the length of one request. */
export class Caller {
  identity: Identity | undefined = undefined;
  operation: { readonly kind: string; readonly name: string | undefined } | undefined = undefined;
  uploads: Uploads | undefined = undefined;
  /** The strictest policy of the fetches so far. It is kept only for a reply that HTTP caches could store. */
  cachePolicy: CachePolicy | undefined = undefined;
  /** Makes every fetch a request of its own to the subgraph. */
  wantsFresh = false;
  /** What goes on to subgraphs is chosen from these. A plugin's edits replace them, and leave `receivedHeaders` alone. */
  headers: IncomingHttpHeaders;
  /** The HTTP status that a plugin chose for a response with data. */
  replyStatus: number | undefined = undefined;
  hasLeft = false;
  watchFetch: FetchWatcher | undefined = undefined;
  /** Goes to subgraphs with the `traceparent` of each fetch. */
  tracestate: string | undefined = undefined;
  // An AbortSignal for each request costs more than the rest of this stage.
  #onLeave: (() => void)[] | undefined = undefined;

  constructor(
    readonly requestId: string,
    readonly receivedHeaders: IncomingHttpHeaders,
    readonly address = '',
    /** Headers that the stages want on the reply. */
    readonly replyHeaders: Record<string, string | string[]> = {},
  ) {
    this.headers = receivedHeaders;
  }

  /** The same caller, for one operation of a batch. */
  fork(): Caller {
    const fork = new Caller(this.requestId, this.headers, this.address, this.replyHeaders);
    this.onLeave(() => fork.leave());
    return fork;
  }

  onLeave(listener: () => void): void {
    if (this.hasLeft) listener();
    else (this.#onLeave ??= []).push(listener);
  }

  leave(): void {
    if (this.hasLeft) return;
    this.hasLeft = true;
    this.#onLeave?.forEach((listener) => listener());
    this.#onLeave = undefined;
  }
}
