// Everything that Braid uses of @apollo/gateway beyond its public interface is in this file. package.json pins the
// version, and test/life-cycle.test.ts has a test for each use.
import {
  ApolloGateway,
  RemoteGraphQLDataSource,
  type GatewayConfig,
  type GraphQLDataSource,
  type ServiceEndpointDefinition,
  type SupergraphManager,
} from '@apollo/gateway';
import { addExtensions } from '@apollo/gateway/dist/schema-helper/addExtensions.js';
import type { GatewayGraphQLRequest, GatewayGraphQLResponse } from '@apollo/server-gateway-interface';
import { GraphQLSchema } from 'graphql';

export type BuildService = NonNullable<GatewayConfig['buildService']>;
export type ApolloLogger = NonNullable<GatewayConfig['logger']>;

/** What Braid does in place of Apollo's gateway. */
export interface SupergraphReader {
  /** Takes each new SDL. It gives the API schema, for listeners, if it serves the SDL at once. */
  take(sdl: string): GraphQLSchema | undefined;
  /** The subgraphs that a health check of an SDL should ask. */
  subgraphsOf?(sdl: string): readonly ServiceEndpointDefinition[];
}

const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

/**
 * Apollo's gateway without its planner. It starts a supergraph manager, passes on its updates, makes data sources, runs
 * health checks and cleans up. The command, `createGateway` and `BraidGateway` all run on it.
 *
 * Apollo's gateway would build its planner from each SDL, which holds the event loop for seconds on a large graph, and
 * would reject features that only Braid has. No public option prevents that, so private methods are replaced.
 */
export class GatewayLifeCycle extends ApolloGateway {
  constructor(config?: GatewayConfig) {
    // Without this, the constructor probes cloud metadata addresses and reports to Apollo.
    process.env.APOLLO_TELEMETRY_DISABLED = 'true';
    super(config);
  }

  /** Runs a supergraph manager, and gives each SDL to `take`. Gives the function that stops the manager. */
  static async run(manager: SupergraphManager, take: (sdl: string) => void): Promise<() => Promise<void>> {
    const gateway = new GatewayLifeCycle({ supergraphSdl: manager, logger: SILENT });
    gateway.schema = new GraphQLSchema({});
    gateway.readSupergraphsWith({ take: (sdl) => void take(sdl) });
    await gateway.load();
    return () => gateway.stop();
  }

  /** The `logger` option, or Apollo's default. */
  protected get apolloLogger(): ApolloLogger {
    return this['logger'];
  }

  /** The one data source of a subgraph, which supergraph managers and health checks use too. */
  protected dataSourceOf(subgraph: ServiceEndpointDefinition): GraphQLDataSource {
    return this['getOrCreateDataSource'](subgraph);
  }

  protected dataSourcesByName(): Record<string, GraphQLDataSource> {
    const known = Object.entries<{ dataSource: GraphQLDataSource }>(this['serviceMap']);
    return Object.fromEntries(known.map(([name, { dataSource }]) => [name, dataSource]));
  }

  protected readSupergraphsWith({ take, subgraphsOf }: SupergraphReader): void {
    const create = this['createDataSource'].bind(this);
    this['createDataSource'] = (subgraph: ServiceEndpointDefinition) => buildDataSource(create, subgraph);
    if (subgraphsOf) this['serviceListFromSupergraphSdl'] = subgraphsOf;
    this['updateWithSupergraphSdl'] = ({ id, supergraphSdl }: { id: string; supergraphSdl: string }): void => {
      if (id === this['compositionId']) return this.apolloLogger.debug('The supergraph has not changed.');
      const schema = take(supergraphSdl);
      if (schema) this.#announce({ compositionId: id, supergraphSdl, schema });
    };
  }

  #announce(next: { compositionId: string; supergraphSdl: string; schema: GraphQLSchema }): void {
    const { schema, supergraphSdl } = next;
    const previous = this.schema && {
      compositionId: this['compositionId'],
      supergraphSdl: this['supergraphSdl'],
      schema: this.schema,
    };
    if (previous) this.apolloLogger.info(`Serving a new supergraph, ${next.compositionId}.`);
    addExtensions(schema);
    Object.assign(this, next);

    const tell = <T>(listeners: Iterable<(news: T) => void>, news: T): void => {
      for (const listener of listeners) {
        try {
          listener(news);
        } catch (error) {
          this.apolloLogger.error(`A listener for schema changes failed, and the schema changes anyway: ${error}`);
        }
      }
    };
    tell(this['onSchemaChangeListeners'], schema);
    tell(this['onSchemaLoadOrUpdateListeners'], { apiSchema: schema, coreSupergraphSdl: supergraphSdl });
    this['experimental_didUpdateSupergraph']?.(next, previous);
  }
}

const REMOTE = RemoteGraphQLDataSource.prototype;
const defaultFetchers = new WeakSet<object>();

/**
 * Calls `buildService`, and notes which fetchers are Apollo's default. Apollo's constructor makes a new one each time,
 * which looks just like one that the user configured, so it is known only by being the first to be assigned.
 */
export function buildDataSource(buildService: BuildService, subgraph: ServiceEndpointDefinition): GraphQLDataSource {
  Object.defineProperty(REMOTE, 'fetcher', {
    configurable: true,
    set(this: object, value: object) {
      defaultFetchers.add(value);
      Object.defineProperty(this, 'fetcher', { value, configurable: true, enumerable: true, writable: true });
    },
  });
  try {
    return buildService(subgraph);
  } finally {
    Reflect.deleteProperty(REMOTE, 'fetcher');
  }
}

export function hasDefaultFetcher({ fetcher }: RemoteGraphQLDataSource): boolean {
  return defaultFetchers.has(fetcher);
}

export type SendRequest = (request: GatewayGraphQLRequest, context: object) => Promise<GatewayGraphQLResponse>;

/** A request with a function under this key is given to it, once `process` has made the request ready to send. */
export const SEND = Symbol('send');

function sendMarked(this: RemoteGraphQLDataSource, ...[request, context]: Parameters<SendRequest>): unknown {
  const { [SEND]: send, ...unmarked } = request as GatewayGraphQLRequest & { [SEND]?: SendRequest };
  return send ? send(unmarked, context) : sendAsApollo(this, request, context);
}

/** Makes a data source honour `SEND`. It tells whether that worked: the data source may send in a way of its own. */
export function takeOverSending(source: RemoteGraphQLDataSource): boolean {
  if (source['sendRequest'] === REMOTE['sendRequest'])
    Reflect.defineProperty(source, 'sendRequest', { value: sendMarked, configurable: true, writable: true });
  return source['sendRequest'] === sendMarked;
}

/** Whether `process` does no more than call `willSendRequest`, send one request, and call `didReceiveResponse`. */
export function hasPlainProcess(source: RemoteGraphQLDataSource): boolean {
  return source.process === REMOTE.process && source['respond'] === REMOTE['respond'] && !source.apq;
}

/** Sends a request and reads its response with Apollo's code, so that errors are Apollo's and reach `didEncounterError`. */
export function sendAsApollo(
  source: RemoteGraphQLDataSource,
  request: GatewayGraphQLRequest,
  context: object,
  fetcher = source.fetcher.bind(source),
): Promise<GatewayGraphQLResponse> {
  const standIn = {
    fetcher,
    parseBody: source.parseBody.bind(source),
    errorFromResponse: source.errorFromResponse.bind(source),
    didEncounterError: source.didEncounterError.bind(source),
  };
  return REMOTE['sendRequest'].call(standIn, request, context);
}
