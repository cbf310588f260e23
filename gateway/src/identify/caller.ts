import type { IncomingHttpHeaders } from 'node:http';

/** What a verified token says of its bearer. */
export interface Identity {
  readonly subject: string;
  readonly scopes: ReadonlySet<string>;
}

/** Told of each subgraph request as it starts, with the steps that it serves. What it returns is told of the end. */
export type FetchWatcher = (
  steps: readonly { readonly subgraph: string }[],
) => (result: { readonly errors: readonly unknown[] }) => void;

/** Who is asking, for the length of one request. */
export class Caller {
  identity: Identity | undefined = undefined;
  /** Headers that the stages want on the reply. */
  readonly replyHeaders: Record<string, string | string[]> = {};
  hasLeft = false;
  watchFetch: FetchWatcher | undefined = undefined;
  // An AbortSignal for each request costs more than the rest of this stage.
  #onLeave: (() => void)[] | undefined = undefined;

  constructor(
    readonly requestId: string,
    readonly headers: IncomingHttpHeaders,
  ) {}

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
