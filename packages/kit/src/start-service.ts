import { buildSubgraphSchema } from '@apollo/subgraph';
import { checkWritable, type Database, type HandleOptions } from '@braid/database';
import { eventMigrations, readBacklog, startInbox, startOutbox } from '@braid/events';
import { ConfigError } from '@braid/runtime';
import { startTracer } from '@braid/tracing';
import { parse } from 'graphql';
import type { Kysely } from 'kysely';
import { applySharing } from './cache/apply-sharing.js';
import { InvalidationFeed } from './cache/invalidation-feed.js';
import { Ledger } from './cache/ledger.js';
import { FEED_PATH } from './cache/sharing.js';
import { compilingExecutor } from './execute/compiled-queries.js';
import { createAdmission } from './identity/caller.js';
import { keySourceOf } from './identity/key-source.js';
import { createTokenVerifier } from './identity/verify-token.js';
import { joinReadsOn } from './joint-reads.js';
import { LiveEvents } from './live-events.js';
import { metricsRoute } from './observe/metrics-route.js';
import { ServiceMetrics } from './observe/metrics.js';
import { Tracing } from './observe/tracing.js';
import { Peer } from './peer.js';
import { startServer } from './serve/start-server.js';
import type { Assemble, Route, RunningService, ServiceDefinition, StartOptions } from './service.js';
import { kitMigrations } from './store/migrations.js';
import { readSwitches } from './switches.js';

type Resolvers = Extract<Parameters<typeof buildSubgraphSchema>[0], { typeDefs: unknown }>['resolvers'];
type OnStop = (...cleanUps: (() => Promise<void> | void)[]) => void;

/** Migrates a service's tables and returns a handle on them, for work that needs no server. */
export function openServiceTables<Tables>(
  service: ServiceDefinition,
  database: Database,
  options?: HandleOptions,
): Promise<Kysely<Tables>> {
  return database.open<Tables>(service.name, [...eventMigrations, ...kitMigrations, ...service.migrations], options);
}

/** Starts a subgraph in this process. */
export async function startService(service: ServiceDefinition, options: StartOptions): Promise<RunningService> {
  const cleanUps: Parameters<OnStop> = [];
  let stopping: Promise<void> | undefined;
  const unwind = async () => {
    for (const cleanUp of cleanUps.toReversed()) await cleanUp();
  };

  try {
    const onStop: OnStop = (...more) => void cleanUps.push(...more);
    const started = await service.withAssembly((assemble) => start(service, assemble, options, onStop));
    return { ...started, stop: () => (stopping ??= unwind()) };
  } catch (error) {
    await unwind();
    throw error;
  }
}

async function start<Tables>(
  service: ServiceDefinition,
  assemble: Assemble<Tables>,
  options: StartOptions,
  onStop: OnStop,
): Promise<Omit<RunningService, 'stop'>> {
  const { name } = service;
  const { host = '127.0.0.1', port, database, bus, env = process.env } = options;
  const logger = options.logger.child({ subgraph: name });
  const { isRateLimited, isTuned, statementTimeoutMs } = readSwitches(env);

  const tracer = await startTracer(name, env, options.otlpEndpoint, logger);
  const tracing = tracer && new Tracing(tracer, name);
  onStop(() => tracing?.stop());

  const handle = { statementTimeoutMs, keepPlans: isTuned, watch: tracing?.watchStatement };
  const db = await openServiceTables<Tables>(service, database, handle);
  // A statement's span can stand under only one request.
  if (isTuned && !tracing) joinReadsOn(db);
  const outbox = startOutbox({ db, bus, logger });
  const live = new LiveEvents(bus);
  onStop(outbox.stop, () => live.close());

  const peer = (peerName: string) => {
    const url = options.peers?.[peerName];
    if (url) return new Peer(peerName, url, tracing);
    throw new ConfigError(`The ${name} service needs the URL of the ${peerName} service.`);
  };
  const assembly = await assemble({ db, outbox, live, logger, peer, isRateLimited });
  const verify = createTokenVerifier(keySourceOf(name, assembly.publicKeys ?? options.jwksUrl, logger));
  const schema = buildSubgraphSchema([{ typeDefs: parse(service.sdl), resolvers: assembly.resolvers as Resolvers }]);
  onStop(startInbox({ name, handlers: assembly.handlers ?? [], db, outbox, bus, logger }).stop);

  const metrics = new ServiceMetrics(name, { backlog: () => readBacklog(db), subscriptions: () => live.size });
  const routes: Record<string, Route> = {
    ...assembly.routes,
    '/metrics': metricsRoute(metrics, options.ownsProcess ?? false),
  };
  const feed = new InvalidationFeed(database, name, logger);
  const sharing = isTuned ? assembly.sharing : undefined;
  if (sharing) {
    applySharing(schema, sharing);
    routes[FEED_PATH] = (_, response) => feed.serve(response);
    if (database.canListen === false) {
      logger.warn(
        'nothing will be cached, because invalidations cannot pass a pooler in transaction mode, such as PgBouncer; ' +
          'set DIRECT_DATABASE_URL to PostgreSQL itself',
      );
    }
  }

  const listener = await startServer(
    { schema, admit: createAdmission(verify, assembly.context), logger },
    {
      host,
      port,
      routes,
      metrics,
      tracing,
      executor: isTuned ? compilingExecutor(schema) : undefined,
      createLedger: sharing && (() => new Ledger(database)),
      uploads: assembly.uploads,
      checkReady: () => checkWritable(db),
    },
  );
  onStop(listener.drain, () => feed.stop());

  const { origin } = listener;
  return { origin, url: `${origin}/graphql`, port: listener.port, metrics, subscriptionCount: () => live.size };
}
