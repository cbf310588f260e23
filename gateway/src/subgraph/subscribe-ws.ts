import type { ClientRequestArgs } from 'node:http';
import { createClient, type SubscribePayload } from 'graphql-ws';
import { WebSocket } from 'ws';
import { markText, parseJson, replaceWithMark, reviveMarked, unmarkText } from '../json.js';
import type { OpenUpstream } from './subscribe.js';

const NORMAL_CLOSURE = 1000;
const UNAUTHORIZED = 4401;
const FORBIDDEN = 4403;
/** A protocol error, and graphql-ws's own code for a subprotocol that is not acceptable. */
const WRONG_PROTOCOL: unknown[] = [1002, 4406];

/** Subscribes over graphql-ws. Servers differ in where they look for headers, so they go in both places. */
export const openOverWebSocket: OpenUpstream = (
  { url, network, headers, body, connectMs, heartbeatMs, maxEventBytes },
  sink,
) => {
  // Node takes the socket by this callback when the function returns none.
  const createConnection = ((_options: unknown, callback: Parameters<typeof network.connect>[2]) =>
    network.connect(url, connectMs, callback)) as unknown as ClientRequestArgs['createConnection'];
  let isOpen = false;

  class Socket extends WebSocket {
    constructor(address: string, protocol: string) {
      super(address, protocol, {
        headers,
        createConnection,
        handshakeTimeout: connectMs,
        maxPayload: maxEventBytes,
        perMessageDeflate: false,
      });
      // This also takes the error from closing a socket that is still connecting, after graphql-ws has stopped listening.
      this.on('error', ({ code, message }: NodeJS.ErrnoException) => {
        if (message.includes('subprotocol')) sink.unsupported(message);
        else if (!isOpen && code === 'ECONNRESET') sink.hungUp(message);
      });
      this.on('unexpected-response', (_request, { statusCode = 0, headers: { location } }) => {
        sink.answered(statusCode, location);
        this.terminate();
      });
    }

    override send(text: string): void {
      super.send(unmarkText(text));
    }

    override emit(event: string, ...args: unknown[]): boolean {
      return event === 'message' ? super.emit(event, markText(String(args[0])), false) : super.emit(event, ...args);
    }
  }

  let silence: NodeJS.Timeout | undefined;
  const client = createClient({
    url: url.href.replace(/^http/, 'ws'),
    webSocketImpl: Socket,
    connectionParams: headers,
    connectionAckWaitTimeout: connectMs,
    keepAlive: heartbeatMs,
    retryAttempts: 0,
    jsonMessageReviver: reviveMarked,
    jsonMessageReplacer: replaceWithMark,
    on: {
      connected() {
        isOpen = true;
        sink.opened();
      },
      // A frozen subgraph keeps its socket open, so only a ping that goes unanswered shows it.
      ping: (received) => void (received || (silence = setTimeout(() => client.terminate(), connectMs))),
      pong: () => clearTimeout(silence),
      closed(event) {
        clearTimeout(silence);
        // After a normal closure graphql-ws would connect again by itself, and hide the gap.
        if ((event as { code: number }).code === NORMAL_CLOSURE) sink.lost('closed by the subgraph');
      },
    },
  });

  return client.subscribe(parseJson(body) as SubscribePayload, {
    next: (result) => sink.next(result),
    complete: () => sink.complete(),
    error(error) {
      if (Array.isArray(error)) return sink.rejected(error);
      const { code, message, reason } = error as { code?: unknown; message?: string; reason?: string };
      if (!isOpen && WRONG_PROTOCOL.includes(code)) return sink.unsupported(`closed with ${code} ${reason}`);
      if (code !== UNAUTHORIZED && code !== FORBIDDEN) return sink.lost(message || `closed with ${code} ${reason}`);
      sink.rejected([{ message: 'The subgraph rejected the credentials.', extensions: { code: 'UNAUTHENTICATED' } }]);
    },
  });
};
