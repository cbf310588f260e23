import { buildSubgraphSchema } from '@apollo/subgraph';
import { checkWritable, openDatabase, type Database, type HandleOptions } from '@braid/database';
import { eventMigrations, openBus, readBacklog, startInbox, startOutbox } from '@braid/events';
import { ConfigError, createLogger, runProgram, stopOnSignal } from '@braid/runtime';
import { startTracer } from '@braid/tracing';
import { parse } from 'graphql';
import type { Kysely } from 'kysely';
import { createTokenVerifier, keySourceOf } from './auth.js';
import { applyCacheHints } from './cache/apply-hints.js';
import { FEED_PATH } from './cache/hints.js';
import { InvalidationFeed } from './cache/invalidation-feed.js';
import { TagCollector } from './cache/tag-collector.js';
import { LiveEvents } from './live-events.js';
import { Peer } from './peer.js';
import { createAuthenticator } from './request-context.js';
import { compilingExecutor } from './server/compiled-queries.js';
import type { Route } from './server/endpoint.js';
import { startServer } from './server/start-server.js';
import type { UploadLimits } from './server/uploads.js';
import type { Assemble, Assembly, RunningService, ServiceDefinition, StartOptions } from './service.js';
import { readSettings, readSwitches } from './settings.js';
import { rejectSuspendedWriters, standingHandler, standingReader } from './standing.js';
import { enableBatchedReads } from './store/loaders.js';
import { kitMigrations } from './store/migrations.js';
import { metricsRoute, ServiceMetrics } from './telemetry/metrics.js';
import { Tracing } from './telemetry/tracing.js';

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
  // Reads are not batched across requests while tracing, because a statement's span can have only one parent.
  if (isTuned && !tracing) enableBatchedReads(db);
  const outbox = startOutbox({ db, bus, logger });
  const live = new LiveEvents(bus);
  onStop(outbox.stop, () => live.close());

  const peer = (peerName: string) => {
    const url = options.peers?.[peerName];
    if (url) return new Peer(peerName, url, tracing);
    throw new ConfigError(`The ${name} service needs the URL of the ${peerName} service.`);
  };
  const assembly = await assemble({ db, outbox, live, logger, env, peer, isRateLimited });
  onStop(() => assembly.stop?.());
  const verify = createTokenVerifier(keySourceOf(name, assembly.publicKeys ?? options.jwksUrl, logger));
  const schema = buildSubgraphSchema([{ typeDefs: parse(service.sdl), resolvers: assembly.resolvers as Resolvers }]);
  const readStanding = assembly.publicKeys ? undefined : standingReader(db);
  if (readStanding) rejectSuspendedWriters(schema);
  const handlers = [...(readStanding ? [standingHandler<Tables>()] : []), ...(assembly.handlers ?? [])];
  onStop(startInbox({ name, handlers, db, outbox, bus, logger }).stop);

  const metrics = new ServiceMetrics(name, { backlog: () => readBacklog(db), subscriptions: () => live.size });
  const routes: Record<string, Route> = {
    ...assembly.routes,
    '/metrics': metricsRoute(metrics, options.ownsProcess ?? false),
  };
  const feed = new InvalidationFeed(database, name, logger);
  const cacheHints = isTuned ? (assembly.cacheHints ?? assembly.sharing) : undefined;
  if (cacheHints) {
    applyCacheHints(schema, cacheHints);
    routes[FEED_PATH] = (_, response) => feed.serve(response);
    if (database.canListen === false) {
      logger.warn(
        'nothing will be cached, because invalidations cannot pass a pooler in transaction mode, such as PgBouncer; ' +
          'set DIRECT_DATABASE_URL to PostgreSQL itself',
      );
    }
  }

  const listener = await startServer(
    { schema, authenticate: createAuthenticator(verify, readStanding, assembly.context), logger },
    {
      host,
      port,
      routes,
      metrics,
      tracing,
      executor: isTuned ? compilingExecutor(schema) : undefined,
      createCollector: cacheHints && (() => new TagCollector(database)),
      uploads: uploadLimitsOf(assembly),
      checkReady: () => checkWritable(db),
    },
  );
  onStop(listener.drain, () => feed.stop());

  const { origin } = listener;
  return { origin, url: `${origin}/graphql`, port: listener.port, metrics, subscriptionCount: () => live.size };
}

function uploadLimitsOf<Tables>({ uploads }: Assembly<Tables>): UploadLimits | undefined {
  return uploads && 'mostFiles' in uploads ? { maxFiles: uploads.mostFiles, maxBytes: uploads.mostBytes } : uploads;
}

/** The whole program of a service that runs alone, set up by its environment. */
export function runService(service: ServiceDefinition): Promise<void> {
  return runProgram(async () => {
    const { databaseUrl, directDatabaseUrl, dataDir, ...rest } = readSettings(service, process.env);
    const { natsUrl, natsNamespace: namespace, natsReplicas: replicas, natsCredentials: credentials, ...where } = rest;
    const logger = createLogger(service.name);
    if (!natsUrl)
      logger.warn('NATS_URL is not set, so events stay in this process: deletes and suspensions do not cross services');

    const database = await openDatabase({ url: databaseUrl, directUrl: directDatabaseUrl, dataDir, logger });
    const bus = await openBus({ natsUrl, namespace, replicas, credentials, consumers: [service.name], logger });
    const running = await startService(service, { ...where, database, bus, logger, ownsProcess: true });
    stopOnSignal(logger, async () => {
      await running.stop();
      await bus.close();
      await database.close();
    });
    logger.info({ url: running.url }, 'ready');
  });
}
