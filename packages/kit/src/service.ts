import type { Database, Migration } from '@braid/database';
import type { Bus, EventHandler, Outbox } from '@braid/events';
import type { Logger } from '@braid/runtime';
import type { JSONWebKeySet } from 'jose';
import type { Kysely } from 'kysely';
import type { LiveEvents } from './live-events.js';
import type { Peer } from './peer.js';
import type { RequestContext } from './request-context.js';
import type { Route } from './server/endpoint.js';
import type { UploadLimits } from './server/uploads.js';
import type { ServiceMetrics } from './telemetry/metrics.js';

/** The definition of a subgraph, independent of where it runs. */
export interface ServiceDefinition {
  /** The subgraph's name in the supergraph, its database schema, and its name on the bus. */
  readonly name: string;
  readonly sdl: string;
  readonly migrations: readonly Migration[];
  /** The port that it takes when started alone without PORT. */
  readonly defaultPort: number;
  /** The subgraphs that it queries directly. When it runs alone, their URLs come from `<NAME>_URL`. */
  readonly peers: readonly string[];
  /**
   * Calls `run` with the service's `assemble` function. This hides the service's table types from the rest of the kit.
   */
  withAssembly<Result>(run: <Tables>(assemble: Assemble<Tables>) => Result): Result;
}

export type Assemble<Tables> = (parts: ServiceParts<Tables>) => Promise<Assembly<Tables>> | Assembly<Tables>;

/** What the kit gives a service. */
export interface ServiceParts<Tables> {
  readonly db: Kysely<Tables>;
  readonly outbox: Outbox<Tables>;
  readonly live: LiveEvents;
  readonly logger: Logger;
  /** Where the service's own settings are read from. */
  readonly env: NodeJS.ProcessEnv;
  /** False under `BRAID_RATE_LIMIT=off`. */
  readonly isRateLimited: boolean;
  peer(name: string): Peer;
}

/** What a service gives back to the kit: its resolvers, context, event handlers and routes. */
export interface Assembly<Tables> {
  readonly resolvers: object;
  /** A new context for the resolvers of one operation. */
  context(request: RequestContext): Promise<object> | object;
  readonly handlers?: readonly EventHandler<Tables>[];
  /** The `CacheHints` that say what gateways may cache. Without them, every response is private. */
  readonly cacheHints?: object;
  /** @deprecated Use `cacheHints`. */
  readonly sharing?: object;
  /** Limits on file uploads. Without them, multipart requests are rejected. */
  readonly uploads?: UploadLimits | ReleasedUploadLimits;
  /** Further GET routes, by path. A path such as `/files/` takes all that is under it. */
  readonly routes?: Readonly<Record<string, Route>>;
  /**
   * The keys that verify tokens. Only the service that signs tokens sets them; the others fetch them from `jwksUrl`.
   * That service owns the accounts, so the kit leaves it to check their roles and suspensions itself.
   */
  readonly publicKeys?: JSONWebKeySet;
  /** Stops the service's own background work. It is called after the last request, and before the outbox stops. */
  stop?(): Promise<void>;
}

/** @deprecated Use `maxFiles` and `maxBytes`. */
interface ReleasedUploadLimits {
  readonly mostFiles: number;
  readonly mostBytes: number;
}

export interface StartOptions {
  /** The default is 127.0.0.1. */
  readonly host?: string;
  /** 0 takes any free port. */
  readonly port: number;
  /** Whoever opened the database and the bus closes them, after `stop`. */
  readonly database: Database;
  readonly bus: Bus;
  readonly logger: Logger;
  /** The URL of the token issuer's JWKS. A service without `publicKeys` needs it. */
  readonly jwksUrl?: string | undefined;
  /** The `/graphql` URL of each of the definition's peers, by name. */
  readonly peers?: Readonly<Record<string, string | undefined>>;
  /** Where the `BRAID_` switches and the OTLP endpoint are read from. The default is the process's. */
  readonly env?: NodeJS.ProcessEnv | undefined;
  /** Where traces go, whatever `env` says. */
  readonly otlpEndpoint?: string | undefined;
  /** Whether the service is alone in its process, so that its `/metrics` has the process's own too. */
  readonly ownsProcess?: boolean | undefined;
}

export interface RunningService {
  /** Such as `http://127.0.0.1:4101`. */
  readonly origin: string;
  /** The origin and `/graphql`. */
  readonly url: string;
  readonly port: number;
  /** For `metricsText`. */
  readonly metrics: ServiceMetrics;
  /** How many subscriptions are waiting for events. */
  subscriptionCount(): number;
  /** Ends subscriptions, lets running requests finish, and stops the event workers. */
  stop(): Promise<void>;
}

export function defineService<Tables>({
  assemble,
  ...definition
}: Omit<ServiceDefinition, 'withAssembly'> & { assemble: Assemble<Tables> }): ServiceDefinition {
  return { ...definition, withAssembly: (run) => run(assemble) };
}
