import { validateHeaderName, validateHeaderValue } from 'node:http';
import {
  ApolloServer,
  HeaderMap,
  type ApolloServerOptionsWithGateway,
  type ApolloServerPlugin,
  type BaseContext,
} from '@apollo/server';
import * as disabled from '@apollo/server/plugin/disabled';
import type { Logger } from '@braid/runtime';
import { GraphQLError, type ExecutionResult, type GraphQLFormattedError } from 'graphql';
import type { GatewayConfig } from '../config/schema.js';
import { CATALOGUE, type ErrorCode } from '../errors/catalogue.js';
import { asRejection } from '../errors/mask.js';
import { Rejection } from '../errors/rejection.js';
import { operationOf } from '../execute/admit.js';
import type { Executor } from '../execute/executor.js';
import type { Graph } from '../execute/graph.js';
import type { LiveGraph } from '../execute/live-graph.js';
import type { Outcome } from '../execute/outcome.js';
import type { GraphQLRequest } from '../execute/request.js';
import type { Caller } from '../identify/caller.js';
import { InvalidDocument } from '../prepare/document/read.js';

export interface Pipeline {
  readonly execute: Executor;
  stop(): Promise<void>;
}

const EXECUTE = Symbol('execute');

interface Context extends BaseContext {
  [EXECUTE](request: Partial<GraphQLRequest>): Promise<ExecutionResult>;
}

/** Puts Apollo Server's request pipeline, with its plugins, around Braid's executor. */
export async function startPipeline(
  plugins: readonly ApolloServerPlugin[],
  execute: Executor,
  live: LiveGraph,
  config: GatewayConfig,
  logger: Logger,
): Promise<Pipeline> {
  const server = new ApolloServer<Context>({
    gateway: gatewayFor(live),
    plugins: [...plugins, ...unaskedPluginsOff(plugins)],
    logger,
    introspection: true,
    hideSchemaDetailsFromClientErrors: !config.introspection,
    includeStacktraceInErrorResponses: false,
    persistedQueries: false,
    stopOnTerminationSignals: false,
  });
  await server.start();

  const throughPipeline: Executor = async (graph, request, channel, caller) => {
    try {
      operationOf(graph, request, channel);
    } catch (error) {
      // Plugins expect to hear of syntax and validation errors, so those are left for Apollo Server to find again.
      if (!(error instanceof InvalidDocument)) throw error;
    }

    let outcome: Outcome | undefined;
    let rejection: Rejection | undefined;
    const contextValue = {
      requestId: caller.requestId,
      identity: caller.identity,
      async [EXECUTE]({ variables }: Partial<GraphQLRequest>): Promise<ExecutionResult> {
        try {
          outcome = await execute(graph, { ...request, variables }, { ...channel, wantsText: false }, caller);
        } catch (error) {
          rejection = asRejection(error, logger, caller.requestId);
          return { errors: rejection.errors.map(asGraphQLError) };
        }
        if (outcome.kind === 'events') return { data: null };
        return { ...outcome.result, errors: outcome.result.errors?.map(asGraphQLError) };
      },
    };

    const { persistedQuery, ...extensions } = request.extensions ?? {};
    const http = { method: channel.method, headers: headersOf(caller), search: '', body: request };
    const response = await server.executeOperation({ ...request, extensions, http }, { contextValue });
    for (const [name, value] of response.http.headers) {
      validateHeaderName(name);
      validateHeaderValue(name, value);
      caller.replyHeaders[name] = value;
    }

    const result = response.body.kind === 'single' ? response.body.singleResult : {};
    if (result.data === undefined) throw refusalOf(result.errors ?? [], response.http.status, rejection);
    if (outcome?.kind === 'events') return outcome;
    return outcome?.kind === 'parts' ? { ...outcome, result } : { kind: 'result', result };
  };
  return { execute: throughPipeline, stop: () => server.stop() };
}

function gatewayFor(live: LiveGraph): ApolloServerOptionsWithGateway<Context>['gateway'] {
  const describe = ({ supergraph }: Graph) => ({ apiSchema: supergraph.api, coreSupergraphSdl: supergraph.sdl });
  return {
    load: async () => ({ executor: ({ context, request }) => (context as Context)[EXECUTE](request) }),
    onSchemaLoadOrUpdate(listener) {
      listener(describe(live.current));
      return live.onSwap((graph) => listener(describe(graph)));
    },
    stop: async () => {},
  };
}

// An APOLLO_KEY in the environment would otherwise start reports that no config file asked for.
function unaskedPluginsOff(plugins: readonly ApolloServerPlugin[]): ApolloServerPlugin[] {
  const idOf = (plugin: object): unknown => (plugin as { __internal_plugin_id__?: string }).__internal_plugin_id__;
  return [
    disabled.ApolloServerPluginUsageReportingDisabled(),
    disabled.ApolloServerPluginSchemaReportingDisabled(),
    disabled.ApolloServerPluginLandingPageDisabled(),
    disabled.ApolloServerPluginCacheControlDisabled(),
  ].filter((off) => !plugins.some((plugin) => idOf(plugin) === idOf(off)));
}

function refusalOf(
  errors: readonly GraphQLFormattedError[],
  status: number | undefined,
  own: Rejection | undefined,
): Rejection {
  if (own) return new Rejection(own.code, errors, own.headers);
  const code = String(errors[0]?.extensions?.code);
  const isInvalid = code.startsWith('GRAPHQL_') && Object.hasOwn(CATALOGUE, code);
  return isInvalid ? new Rejection(code as ErrorCode, errors) : new Rejection('BAD_REQUEST', errors, {}, status);
}

function asGraphQLError({ message, path, extensions, locations }: GraphQLFormattedError): GraphQLError {
  return Object.assign(new GraphQLError(message, { path, extensions }), { locations });
}

function headersOf({ headers }: Caller): HeaderMap {
  return new HeaderMap(Object.entries(headers).map(([name, value]) => [name, [value].flat().join(', ')]));
}
