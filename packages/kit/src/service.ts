import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Database, Migration } from '@braid/database';
import type { Bus, EventHandler, Outbox } from '@braid/events';
import type { Logger } from '@braid/runtime';
import type { JSONWebKeySet } from 'jose';
import type { Kysely } from 'kysely';
import type { Caller } from './identity/caller.js';
import type { LiveEvents } from './live-events.js';
import type { ServiceMetrics } from './observe/metrics.js';
import type { Peer } from './peer.js';
import type { UploadLimits } from './uploads/read-multipart.js';

/** All that there is to a subgraph, apart from where it runs. */
export interface ServiceDefinition {
  /** The subgraph's name in the supergraph, its database schema, and its name on the bus. */
  readonly name: string;
  readonly sdl: string;
  readonly migrations: readonly Migration[];
  /** The port that it takes when started alone without PORT. */
  readonly defaultPort: number;
  /** The subgraphs that it asks directly. Started alone, it reads their URLs from `<NAME>_URL`. */
  readonly peers: readonly string[];
  /** Calls `run` with the typed half of the definition, whose table types are the service's own business. */
  withAssembly<Result>(run: <Tables>(assemble: Assemble<Tables>) => Result): Result;
}

export type Assemble<Tables> = (parts: ServiceParts<Tables>) => Promise<Assembly<Tables>> | Assembly<Tables>;

/** What the kit gives a service. */
export interface ServiceParts<Tables> {
  readonly db: Kysely<Tables>;
  readonly outbox: Outbox<Tables>;
  readonly live: LiveEvents;
  readonly logger: Logger;
  /** False under `BRAID_RATE_LIMIT=off`. */
  readonly isRateLimited: boolean;
  peer(name: string): Peer;
}

/** What a service makes of its parts. */
export interface Assembly<Tables> {
  readonly resolvers: object;
  /** A new context for the resolvers of one operation. */
  context(caller: Caller): Promise<object> | object;
  readonly handlers?: readonly EventHandler<Tables>[];
  /** A `Sharing`: what gateways may cache. Without it, every reply is private. */
  readonly sharing?: object;
  /** Without these, multipart requests are refused. */
  readonly uploads?: UploadLimits;
  /** Further GET routes, by path. A path such as `/files/` takes all that is under it. */
  readonly routes?: Readonly<Record<string, Route>>;
  /** Given by the service that signs tokens, which need not fetch its own keys. */
  readonly publicKeys?: JSONWebKeySet;
}

export type Route = (request: IncomingMessage, response: ServerResponse) => Promise<void> | void;

export interface StartOptions {
  /** The default is 127.0.0.1. */
  readonly host?: string;
  /** 0 takes any free port. */
  readonly port: number;
  /** Whoever opened the database and the bus closes them, after `stop`. */
  readonly database: Database;
  readonly bus: Bus;
  readonly logger: Logger;
  /** The users service's `/.well-known/jwks.json`. Every other service needs it. */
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
  ...facts
}: Omit<ServiceDefinition, 'withAssembly'> & { assemble: Assemble<Tables> }): ServiceDefinition {
  return { ...facts, withAssembly: (run) => run(assemble) };
}
