import type { IncomingHttpHeaders } from 'node:http';
import { UNREAD_HEADER } from '@braid/runtime';
import type { Dispatcher } from 'undici';
import { Fault } from './fault.js';

export interface Reply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: string;
}

const ABANDONED = new Error('The gateway no longer wants the reply.');

/** One HTTP request to one replica, as undici's handler. It reports once, unless it is abandoned first. */
export class Attempt implements Dispatcher.DispatchHandler {
  #controller: Dispatcher.DispatchController | undefined = undefined;
  #isOver = false;
  #status = 0;
  #headers: IncomingHttpHeaders = {};
  #chunks: Buffer[] = [];
  #bytes = 0;

  constructor(
    private readonly maxBytes: number,
    private readonly report: (outcome: Reply | Fault) => void,
  ) {}

  /** The status of the reply, or 0 before there is one. */
  get status(): number {
    return this.#status;
  }

  abandon(): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#controller?.abort(ABANDONED);
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    // undici cannot take a request out of its queue, but this comes before anything is written.
    if (this.#isOver) controller.abort(ABANDONED);
  }

  onResponseStart(_controller: unknown, status: number, headers: IncomingHttpHeaders): void {
    this.#status = status;
    this.#headers = headers;
  }

  onResponseData(_controller: unknown, chunk: Buffer): void {
    this.#bytes += chunk.length;
    this.#chunks.push(chunk);
    if (this.#bytes <= this.maxBytes || this.#isOver) return;
    this.abandon();
    this.report(new Fault('SUBGRAPH_REPLY_TOO_LARGE', `over ${this.maxBytes} bytes (fetch.maxReplyBytes)`));
  }

  onResponseEnd(): void {
    const status = this.#status;
    const headers = this.#headers;
    if (status === 408 && UNREAD_HEADER in headers)
      return this.#end(new Fault('SUBGRAPH_UNAVAILABLE', 'it was stopping, and did not read the request', false));
    const body = (this.#chunks.length === 1 ? (this.#chunks[0] as Buffer) : Buffer.concat(this.#chunks)).toString();
    // A GraphQL server may send its errors with a 4xx or 500. Anything else is a proxy's page, or a server on its way out.
    const isAnswer = status < 500 || (status === 500 && String(headers['content-type']).includes('json'));
    this.#end(isAnswer ? { status, headers, body } : new Fault('SUBGRAPH_UNAVAILABLE', `status ${status}`));
  }

  onResponseError(_controller: unknown, error: NodeJS.ErrnoException): void {
    this.#end(new Fault('SUBGRAPH_UNAVAILABLE', error.message || String(error.code), this.#controller !== undefined));
  }

  #end(outcome: Reply | Fault): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.report(outcome);
  }
}
