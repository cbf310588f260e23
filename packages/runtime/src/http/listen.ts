import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import { drain } from './drain.js';
import { ConfigError } from '../errors.js';

export interface Listener {
  /** Such as `http://127.0.0.1:4000`. */
  readonly origin: string;
  readonly port: number;
  /** Takes no new connection, lets running requests end, and cuts off whatever is left after `graceMs`. */
  drain(graceMs?: number): Promise<void>;
}

// Longer than the idle time of Braid's own pools and of common load balancers, so that the client closes first.
const KEEP_ALIVE_MS = 65_000;

export async function listen(server: Server, { host, port }: { host: string; port: number }): Promise<Listener> {
  const sockets = new Set<Socket>();
  server.keepAliveTimeout = KEEP_ALIVE_MS;
  const track = (socket: Socket): void => {
    if (!sockets.has(socket)) sockets.add(socket.once('close', () => sockets.delete(socket)));
  };
  // With TLS, HTTP is spoken on a second socket, which wraps the first once the handshake is done.
  server.on('connection', track).on('secureConnection', track);
  const scheme = server instanceof TlsServer ? 'https' : 'http';

  await once(server.listen({ host, port, backlog: 4096 }), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'EADDRINUSE'
      ? new ConfigError(`Port ${port} on ${host} is in use. Stop what holds it, or choose another port.`)
      : new ConfigError(`Cannot listen on port ${port} of ${host} (${error.code}). Choose another host or port.`);
  });

  const bound = (server.address() as AddressInfo).port;
  return {
    origin: `${scheme}://${host.includes(':') ? `[${host}]` : host}:${bound}`,
    port: bound,
    drain: (graceMs = 15_000) => drain(server, sockets, graceMs),
  };
}
