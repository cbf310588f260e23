import type { Server } from 'node:http';
import { Server as NetServer, type Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';

/** On a 408, it says that the server did not read the request, so even a mutation may be sent elsewhere. */
export const UNREAD_HEADER = 'braid-unread';

const IDLE_RESPONSE = `HTTP/1.1 408 Request Timeout\r\nconnection: close\r\ncontent-length: 0\r\n${UNREAD_HEADER}: true\r\n\r\n`;
const SWEEP_MS = 100;
const ACCEPTING_MS = 1000;
const SHORT_TURN_MS = 0.2;
const LONG_TURN_MS = 100;

/** What node:http keeps on a socket: the parser until an upgrade, and the response until it is sent. */
type HttpSocket = Socket & { parser?: unknown; _httpMessage?: unknown };

/**
 * Stops a server without losing a request. `server.close()` would close idle connections at once, and a client whose
 * request was already on its way down one could not tell whether it had been carried out.
 */
export async function drain(server: Server, sockets: ReadonlySet<HttpSocket>, graceMs: number): Promise<void> {
  if (!server.listening) return;
  await acceptWaiting(server);
  const closed = new Promise((resolve) => NetServer.prototype.close.call(server, resolve));
  // Added only once the port is closed: any earlier, clients would reconnect just as it closes.
  server.prependListener('request', (_request, response) => response.setHeader('connection', 'close'));

  // A connection in use is told to close by its next response. The sweep closes those that stay idle.
  const bytesSeen = new WeakMap<Socket, number>();
  const sweep = setInterval(() => {
    for (const socket of sockets) {
      const bytes = socket.bytesRead + socket.bytesWritten;
      if (bytes === bytesSeen.get(socket)) closeIfIdle(socket);
      bytesSeen.set(socket, bytes);
    }
  }, SWEEP_MS);
  const cutOff = setTimeout(() => sockets.forEach((socket) => socket.destroy()), graceMs);

  await closed;
  clearInterval(sweep);
  clearTimeout(cutOff);
  server.close();
}

/**
 * The kernel resets the connections that still wait when the port closes. Node takes one in each turn of its loop, so
 * this waits for a turn that took none, and was too short for one to have come since.
 */
async function acceptWaiting(server: Server): Promise<void> {
  let accepted = 0;
  const count = (): void => void accepted++;
  server.on('connection', count);
  await setImmediate();
  for (let spentMs = 0; spentMs < ACCEPTING_MS;) {
    const [acceptedBefore, began] = [accepted, performance.now()];
    await setImmediate();
    const turnMs = performance.now() - began;
    if (accepted === acceptedBefore && turnMs < SHORT_TURN_MS) break;
    // One stall, in which the queue only grows, must not use up the time.
    spentMs += Math.min(turnMs, LONG_TURN_MS);
  }
  server.off('connection', count);
}

/** A request that is already on its way is never parsed, and its client reads the 408 as the response. */
function closeIfIdle(socket: HttpSocket): void {
  if (!socket.parser || socket._httpMessage) return;
  if (socket.writableEnded) return void socket.destroy();
  socket.removeAllListeners('data').on('data', () => {});
  socket.end(IDLE_RESPONSE);
}
