import { STATUS_CODES, type IncomingMessage, type Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { TLSSocket } from 'node:tls';
import { CloseCode, GRAPHQL_TRANSPORT_WS_PROTOCOL, handleProtocols } from 'graphql-ws';
import { WebSocketServer, type WebSocket } from 'ws';
import { ERROR_CODES } from '../../request/error-codes.js';
import { codedError } from '../../request/errors.js';
import { graphqlPaths } from '../http/routes.js';
import type { Service } from '../service.js';
import { SocketSession } from './session.js';

/** A client that leaves this many pings in a row unanswered is gone. */
const MISSED_PINGS = 3;

/** How long a stop waits for the operations on a connection. */
const GRACE_MS = 15_000;

export interface WebSockets {
  readonly upgrade: (request: IncomingMessage, stream: Duplex, head: Buffer) => void;
  /** Closes each connection once nothing is running on it, and settles when all are closed. */
  drain(): Promise<void>;
}

/** Serves graphql-ws. An app strips no prefix from an upgrade, so inside one it is the app that chooses the paths. */
export function serveWebSockets(service: Service): WebSockets {
  const { config, origins, isMounted } = service;
  const paths = graphqlPaths(config);
  const sessions = new Map<WebSocket, { session: SocketSession; unanswered: number }>();
  const sockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: config.limits.bodyBytes,
    handleProtocols,
  });

  const upgrade: WebSockets['upgrade'] = (request, stream, head) => {
    if (request.headers.upgrade?.toLowerCase() !== 'websocket') return serveWithoutUpgrade(request, stream, head);
    if (!isMounted && !paths.includes(request.url?.split('?')[0] ?? ''))
      return reject(stream, 'NOT_FOUND', `WebSockets are served at ${paths[0]}.`);
    if (!origins.allowsWebSocket(request.headers))
      return reject(stream, 'ORIGIN_NOT_ALLOWED', 'The origin of the page is not in cors.origins.');

    sockets.handleUpgrade(request, stream, head, (socket) => {
      // ws has already closed the socket with the right code, such as 1009 for a message that is too large.
      socket.on('error', () => {});
      if (socket.protocol !== GRAPHQL_TRANSPORT_WS_PROTOCOL)
        return socket.close(CloseCode.SubprotocolNotAcceptable, 'Subprotocol not acceptable');
      const entry = {
        session: new SocketSession(
          service,
          socket,
          request.headers,
          service.addressOf(request),
          config.hooks?.context && request,
        ),
        unanswered: 0,
      };
      sessions.set(socket, entry);
      socket.on('pong', () => (entry.unanswered = 0)).on('close', () => sessions.delete(socket));
    });
  };

  const heartbeat = setInterval(() => {
    for (const [socket, entry] of sessions) {
      if (entry.unanswered++ >= MISSED_PINGS) socket.terminate();
      else socket.ping();
    }
  }, config.subscriptions.heartbeatMs).unref();

  async function drain(): Promise<void> {
    clearInterval(heartbeat);
    sockets.close();
    const closed = [...sessions.keys()].map((socket) => new Promise((resolve) => socket.once('close', resolve)));
    const cutOff = setTimeout(() => sessions.forEach((_, socket) => socket.terminate()), GRACE_MS);
    for (const { session } of sessions.values()) session.drain();
    await Promise.all(closed);
    clearTimeout(cutOff);
  }
  return { upgrade, drain };
}

// Some clients, Java's among them, offer HTTP/2 on every request, and Node hands all offers to this listener.
function serveWithoutUpgrade(request: IncomingMessage, stream: Duplex, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders } = request;
  const lines = rawHeaders.flatMap((name, at) =>
    at % 2 === 1 || /^upgrade$/i.test(name) ? [] : `${name}: ${rawHeaders[at + 1]}\r\n`,
  );
  stream.unshift(
    Buffer.concat([Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${lines.join('')}\r\n`, 'latin1'), head]),
  );
  const { server } = stream as Duplex & { server: Server };
  server.emit(stream instanceof TLSSocket ? 'secureConnection' : 'connection', stream);
}

function reject(stream: Duplex, code: 'NOT_FOUND' | 'ORIGIN_NOT_ALLOWED', message: string): void {
  const { status } = ERROR_CODES[code];
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\ncontent-type: application/json\r\n\r\n`;
  stream
    .on('error', () => {})
    .end(head + JSON.stringify({ errors: [codedError(code, message)] }), () => stream.destroy());
}
