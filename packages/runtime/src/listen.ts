import { once } from 'node:events';
import type { Server } from 'node:http';
import { Server as NetServer, type AddressInfo, type Socket } from 'node:net';
import { Refusal } from './refusal.js';

export interface Listener {
  /** Such as `http://127.0.0.1:4000`. */
  readonly origin: string;
  readonly port: number;
  /** Takes no new connection, lets running requests end, and cuts off whatever is left after `graceMs`. */
  drain(graceMs?: number): Promise<void>;
}

// Longer than the idle time of Braid's own pools and of common load balancers, so that the client closes first.
const KEEP_ALIVE_MS = 65_000;
const LAST_CALL_MS = 100;

export async function listen(server: Server, { host, port }: { host: string; port: number }): Promise<Listener> {
  const sockets = new Set<Socket>();
  server.keepAliveTimeout = KEEP_ALIVE_MS;
  server.on('connection', (socket) => {
    if (!sockets.has(socket)) sockets.add(socket.once('close', () => sockets.delete(socket)));
  });

  await once(server.listen({ host, port, backlog: 4096 }), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'EADDRINUSE'
      ? new Refusal(`Port ${port} on ${host} is in use. Stop what holds it, or choose another port.`)
      : new Refusal(`Cannot listen on port ${port} of ${host} (${error.code}). Choose another host or port.`);
  });

  const bound = (server.address() as AddressInfo).port;
  return {
    origin: `http://${host.includes(':') ? `[${host}]` : host}:${bound}`,
    port: bound,
    drain: (graceMs = 15_000) => drain(server, sockets, graceMs),
  };
}

async function drain(server: Server, sockets: Set<Socket>, graceMs: number): Promise<void> {
  if (!server.listening) return;
  server.prependListener('request', (_request, response) => response.setHeader('connection', 'close'));

  // `server.close()` would also close idle connections at once, and so lose a request that is already on its way
  // down one. A connection in use is told to close by its next reply; the sweep takes only those that stay quiet.
  const closed = new Promise((resolve) => NetServer.prototype.close.call(server, resolve));
  let bytesSeen = -1;
  const sweep = setInterval(() => {
    let bytes = 0;
    for (const socket of sockets) {
      if (socket.bytesRead === 0 && bytesSeen !== -1) socket.destroy();
      bytes += socket.bytesRead + socket.bytesWritten;
    }
    if (bytes === bytesSeen) server.closeIdleConnections();
    bytesSeen = bytes;
  }, LAST_CALL_MS);
  const cutOff = setTimeout(() => sockets.forEach((socket) => socket.destroy()), graceMs);

  await closed;
  clearInterval(sweep);
  clearTimeout(cutOff);
  server.close();
}
