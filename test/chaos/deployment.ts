import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { GatewayConfigInput } from '@braid/gateway';
import { serviceProcess, urlAt, workspaceProcess } from '../faults/cluster.js';
import { freePort, type Killable } from '../faults/killable.js';
import { findServer, natsProcess, redisProcess } from '../faults/servers.js';
import { prepareReplicatedPostgres, type ReplicatedPostgres } from '../faults/replicated-postgres.js';
import { composeServices, SERVICE_NAMES, trusting } from '../support/own-graph.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { startBalancer } from './balancer.js';

export interface Part {
  readonly name: string;
  readonly process: Killable;
}

export interface Deployment {
  readonly databaseUrl: string;
  readonly mailFolder: string;
  readonly postgres: ReplicatedPostgres;
  readonly gatewayUrls: readonly string[];
  /** PostgreSQL, NATS and Redis. */
  readonly servers: readonly Part[];
  /** Two replicas of each service, then the two gateways. */
  readonly pairs: readonly (readonly Part[])[];
  start(): Promise<void>;
  remove(): Promise<void>;
}

/** The whole stack with a spare of everything that Braid runs. Undefined if a server is not installed. */
export async function prepareDeployment(): Promise<Deployment | undefined> {
  const [initdb, natsServer, redisServer] = (['initdb', 'nats-server', 'redis-server'] as const).map(findServer);
  if (!initdb || !natsServer || !redisServer) return undefined;

  const [folder, postgres] = [await scratchFolder(), await prepareReplicatedPostgres(initdb)];
  const [broker, redis] = await Promise.all([freePort(), freePort()]);
  const servers = [
    { name: 'PostgreSQL', process: postgres.primary },
    { name: 'NATS', process: natsProcess(natsServer, broker, folder.path) },
    { name: 'Redis', process: redisProcess(redisServer, redis, folder.path) },
  ];

  const two = () => Promise.all([freePort(), freePort()]);
  const ports = { users: await two(), posts: await two(), comments: await two(), gateway: await two() };
  const [users, posts] = [await startBalancer(ports.users), await startBalancer(ports.posts)];
  const databaseUrl = postgres.url;
  const mailFolder = join(folder.path, 'mail');
  const around = { databaseUrl, broker, users: users.port, posts: posts.port, mailFolder };

  const [supergraph, config] = [join(folder.path, 'supergraph.graphql'), join(folder.path, 'gateway.json')];
  const settings: GatewayConfigInput = {
    supergraph,
    subgraphs: Object.fromEntries(SERVICE_NAMES.map((name) => [name, { url: ports[name].map(urlAt) }])),
    auth: trusting(urlAt(users.port)),
    redis: { url: `redis://127.0.0.1:${redis}` },
    cache: { enabled: true },
    // Every request draws on a bucket in Redis, and none runs dry.
    rateLimit: { enabled: true, capacity: 1e9, refillPerSecond: 1e8 },
  };
  await writeFile(
    supergraph,
    composeServices({ users: urlAt(users.port), posts: urlAt(posts.port), comments: urlAt(ports.comments[0]) }),
  );
  await writeFile(config, JSON.stringify(settings));

  const pair = (name: keyof typeof ports, processAt: (port: number) => Killable) =>
    ports[name].map((port, at) => ({ name: `${name} ${at + 1}`, process: processAt(port) }));
  const pairs = [
    ...SERVICE_NAMES.map((name) => pair(name, (port) => serviceProcess(name, port, around))),
    pair('gateway', (port) => workspaceProcess('gateway', { BRAID_CONFIG: config, BRAID_PORT: String(port) })),
  ];

  return {
    databaseUrl,
    mailFolder,
    postgres,
    gatewayUrls: ports.gateway.map(urlAt),
    servers,
    pairs,
    async start() {
      for (const parts of [servers, pairs.flat()]) await Promise.all(parts.map(({ process }) => process.start()));
    },
    async remove() {
      await Promise.all(pairs.flat().map(({ process }) => process.kill()));
      await postgres.remove();
      servers.forEach(({ process }) => process.thaw());
      await Promise.all(servers.map(({ process }) => process.kill('SIGTERM')));
      [users, posts].forEach((balancer) => balancer.close());
      await folder.remove();
    },
  };
}
