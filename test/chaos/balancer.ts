import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

export interface Balancer {
  readonly port: number;
  /** Sends new connections elsewhere. Those that are open stay where they are, as when a DNS name changes. */
  pointAt(ports: readonly number[]): void;
  close(): void;
}

/** One address for a service's replicas, as a peer needs. Each connection goes to the next replica that takes it. */
export async function startBalancer(ports: readonly number[]): Promise<Balancer> {
  let turn = 0;

  function pass(client: Socket, [port, ...others]: number[]): void {
    if (port === undefined) return void client.destroy();
    const replica = connect({ host: '127.0.0.1', port, noDelay: true });
    replica.once('error', () => pass(client, others));
    replica.once('connect', () => {
      replica.removeAllListeners('error').on('error', () => client.destroy());
      client.on('close', () => replica.destroy());
      client.pipe(replica).pipe(client);
    });
  }

  const server = createServer({ noDelay: true }, (client) => {
    const first = turn++ % ports.length;
    client.on('error', () => {});
    pass(client, [...ports.slice(first), ...ports.slice(0, first)]);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    pointAt: (others) => void (ports = others),
    close: () => void server.close(),
  };
}
