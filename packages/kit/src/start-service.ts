import { createServer } from 'node:http';
import { buildSubgraphSchema } from '@apollo/subgraph';
import type { Database } from '@braid/database';
import { eventMigrations, startInbox, startOutbox } from '@braid/events';
import { listen, Refusal } from '@braid/runtime';
import { parse } from 'graphql';
import { sql, type Kysely } from 'kysely';
import { createAdmission } from './identity/caller.js';
import { keySourceOf } from './identity/key-source.js';
import { createTokenVerifier } from './identity/verify-token.js';
import { LiveEvents } from './live-events.js';
import { Peer } from './peer.js';
import { createRouter } from './serve/router.js';
import { serveJson } from './serve/serve-json.js';
import { serveSse } from './serve/serve-sse.js';
import { serveWebSocket } from './serve/serve-websocket.js';
import type { Assemble, RunningService, ServiceDefinition, StartOptions } from './service.js';
import { kitMigrations } from './store/migrations.js';

type Resolvers = Extract<Parameters<typeof buildSubgraphSchema>[0], { typeDefs: unknown }>['resolvers'];

/** Migrates a service's tables and returns a handle on them, for work that needs no server. */
export function openServiceTables<Tables>(service: ServiceDefinition, database: Database): Promise<Kysely<Tables>> {
  return database.open<Tables>(service.name, [...eventMigrations, ...kitMigrations, ...service.migrations]);
}

/** Starts a subgraph in this process. */
export function startService(service: ServiceDefinition, options: StartOptions): Promise<RunningService> {
  return service.withAssembly((assemble) => start(service, assemble, options));
}

async function start<Tables>(service: ServiceDefinition, assemble: Assemble<Tables>, options: StartOptions) {
  const { name } = service;
  const { host = '127.0.0.1', port, database, bus } = options;
  const logger = options.logger.child({ subgraph: name });
  const cleanUps: (() => Promise<void> | void)[] = [];
  const unwind = async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  };
  const peer = (peerName: string) => {
    const url = options.peers?.[peerName];
    if (url) return new Peer(peerName, url);
    throw new Refusal(`The ${name} service needs the URL of the ${peerName} service.`);
  };

  try {
    const db = await openServiceTables<Tables>(service, database);
    const outbox = startOutbox({ db, bus, logger });
    const live = new LiveEvents(bus);
    cleanUps.push(outbox.stop, () => live.close());

    const {
      resolvers,
      context,
      handlers = [],
      routes,
      publicKeys,
    } = await assemble({ db, outbox, live, logger, peer });
    const verify = createTokenVerifier(keySourceOf(name, publicKeys ?? options.jwksUrl, logger));
    const endpoint = {
      schema: buildSubgraphSchema([{ typeDefs: parse(service.sdl), resolvers: resolvers as Resolvers }]),
      admit: createAdmission(verify, context),
      logger,
    };
    cleanUps.push(startInbox({ name, handlers, db, outbox, bus, logger }).stop);

    const json = await serveJson(endpoint);
    cleanUps.push(json.stop);
    const sse = serveSse(endpoint);
    const checkReady = () => sql`select 1`.execute(db);
    const server = createServer(createRouter({ json: json.handle, sse: sse.handle, routes, checkReady, logger }));
    const webSocket = serveWebSocket(server, endpoint);

    const listener = await listen(server, { host, port });
    cleanUps.push(() => listener.drain(), sse.stop, webSocket.stop);

    let stopping: Promise<void> | undefined;
    return {
      origin: listener.origin,
      url: `${listener.origin}/graphql`,
      port: listener.port,
      subscriptionCount: () => live.size,
      stop: () => (stopping ??= unwind()),
    } satisfies RunningService;
  } catch (error) {
    await unwind();
    throw error;
  }
}
