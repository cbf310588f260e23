import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { requestIdOf } from '@braid/runtime';
import { CloseCode, MessageType, parseMessage, type Message, type SubscribeMessage } from 'graphql-ws';
import type { WebSocket } from 'ws';
import type { EventSink } from '../../executor/outcome.js';
import { tooSlow } from '../../executor/subscription-errors.js';
import { markText, reviveMarked, stringifyJson } from '../../json.js';
import { readRequest, RequestContext, type Client, type TransportCapabilities } from '../../request/context.js';
import { RequestError } from '../../request/errors.js';
import { checkValueCount } from '../http/read-request.js';
import type { Service } from '../service.js';

const OVER_SOCKET: TransportCapabilities = { method: 'POST', canMutate: true, canDefer: false, canSubscribe: true };
const INIT_WAIT_MS = 5000;
const GOING_AWAY = 1001;
const TRY_AGAIN_LATER = 1013;

/**
 * One graphql-ws connection. The library's own server would write each event again for every subscriber, and drops
 * the code of an error that ends a stream, so only its message parser is used.
 */
export class SocketSession {
  readonly #running = new Map<string, RequestContext>();
  #received: Client['received'] = undefined;
  #isInitialized = false;
  #isDraining = false;

  constructor(
    private readonly service: Service,
    private readonly socket: WebSocket,
    private headers: IncomingHttpHeaders,
    private readonly address: string,
    /** Given only if the user's `context` function needs it, since it is kept as long as the connection. */
    private readonly handshake: IncomingMessage | undefined,
  ) {
    const initWait = setTimeout(() => {
      if (!this.#isInitialized)
        socket.close(CloseCode.ConnectionInitialisationTimeout, 'Connection initialisation timeout');
    }, INIT_WAIT_MS);
    socket.on('message', (data) => this.#receive(String(data)));
    socket.on('close', () => {
      clearTimeout(initWait);
      this.#running.forEach((requestContext) => requestContext.cancellation.cancel());
    });
  }

  /** Closes the connection as soon as nothing is running on it. */
  drain(): void {
    this.#isDraining = true;
    if (this.#running.size === 0) this.socket.close(GOING_AWAY, 'The gateway is shutting down');
  }

  #receive(text: string): void {
    const { socket } = this;
    if (socket.readyState !== socket.OPEN) return;
    let message: Message;
    try {
      checkValueCount(text, this.service.config.limits);
      const marked = markText(text);
      message = parseMessage(marked, marked === text ? undefined : reviveMarked);
    } catch (error) {
      return socket.close(
        CloseCode.BadRequest,
        error instanceof RequestError ? error.message : 'Invalid message received',
      );
    }

    switch (message.type) {
      case MessageType.ConnectionInit:
        if (this.#isInitialized)
          return socket.close(CloseCode.TooManyInitialisationRequests, 'Too many initialisation requests');
        this.#isInitialized = true;
        this.headers = this.service.readConnectionParams(this.headers, message.payload ?? {});
        this.headers = this.service.readToken?.(this.headers) ?? this.headers;
        this.#received = this.handshake && {
          req: Object.create(this.handshake, { headers: { value: this.headers } }) as IncomingMessage,
          connectionParams: message.payload ?? {},
        };
        return this.#send('{"type":"connection_ack"}');
      case MessageType.Ping:
        return this.#send('{"type":"pong"}');
      case MessageType.Pong:
        return;
      case MessageType.Subscribe:
        if (!this.#isInitialized) return socket.close(CloseCode.Unauthorized, 'Unauthorized');
        if (this.#running.has(message.id))
          return socket.close(CloseCode.SubscriberAlreadyExists, 'Subscriber already exists');
        return void this.#run(message);
      case MessageType.Complete:
        return this.#running.get(message.id)?.cancellation.cancel();
      default:
        return socket.close(CloseCode.BadRequest, 'Unexpected message received');
    }
  }

  async #run({ id, payload }: SubscribeMessage): Promise<void> {
    const { config, execute, reject } = this.service;
    const requestContext = new RequestContext(requestIdOf(this.headers), this.headers, this.address);
    requestContext.client.received = this.#received;
    const sink = this.#sinkFor(id, requestContext);
    this.#running.set(id, requestContext);
    requestContext.cancellation.onCancel(() => {
      this.#running.delete(id);
      if (this.#isDraining) this.drain();
    });

    try {
      if (this.#running.size > config.limits.subscriptionsPerConnection) {
        const prefix = 'The connection has more operations running than';
        throw RequestError.overLimit(
          'SUBSCRIPTION_LIMIT_EXCEEDED',
          prefix,
          config.limits,
          'subscriptionsPerConnection',
        );
      }
      const outcome = await execute(readRequest(payload), OVER_SOCKET, requestContext);
      if (outcome.kind === 'events') return outcome.start(sink);
      sink.next(outcome.result, stringifyJson(outcome.result));
      sink.end();
    } catch (error) {
      sink.end(reject(error, requestContext.requestId).errors);
    }
  }

  #sinkFor(id: string, requestContext: RequestContext): EventSink {
    const send = (type: string, payload?: string): void => {
      if (requestContext.cancellation.isCancelled) return;
      const text = `{"id":${JSON.stringify(id)},"type":"${type}"${payload ? `,"payload":${payload}` : ''}}`;
      // "complete" follows its result at once, before even the fastest client could have read a large one.
      if (type === 'complete') this.socket.send(text);
      else this.#send(text);
    };
    return {
      next: (_result, text) => send('next', text),
      end(errors) {
        send(errors ? 'error' : 'complete', errors && stringifyJson(errors));
        requestContext.cancellation.cancel();
      },
    };
  }

  #send(text: string): void {
    const { bufferBytes } = this.service.config.subscriptions;
    if (this.socket.bufferedAmount <= bufferBytes) return this.socket.send(text);
    for (const [id, requestContext] of this.#running) {
      this.socket.send(stringifyJson({ id, type: 'error', payload: tooSlow('bufferBytes', bufferBytes) }));
      requestContext.cancellation.cancel();
    }
    this.socket.close(TRY_AGAIN_LATER, 'The client is too slow');
  }
}
