import {
  ApolloServer,
  type ApolloServerOptionsWithGateway,
  type ApolloServerPlugin,
  type BaseContext,
  type LandingPage,
} from '@apollo/server';
import * as disabled from '@apollo/server/plugin/disabled';
import type { Logger } from '@braid/runtime';
import { GraphQLError } from 'graphql';
import type { GatewayConfig } from '../../config/schema.js';
import type { Executor } from '../../executor/admit.js';
import type { Graph, LiveGraph } from '../../executor/live-graph.js';
import { ERROR_CODES, type ErrorCodeEntry } from '../../request/error-codes.js';
import type { RequestError } from '../../request/errors.js';
import { ContextError } from '../user-context.js';
import type { Extensions } from './load.js';
import { PluginRequest, type PipelineParts } from './plugin-request.js';
import { supervise, type Supervisor } from './supervise.js';

/** What plugins change about the transports. */
export interface TransportHooks {
  readonly allowsBatches: boolean;
  readonly landingPage: LandingPage | undefined;
  /** Tells plugins of a request that was rejected before it reached them. */
  didReject(requestError: RequestError): void;
}

export interface Pipeline extends TransportHooks {
  readonly execute: Executor;
  stop(): Promise<void>;
}

/** Puts Apollo Server's request pipeline, with its plugins, around Braid's executor. */
export async function startPipeline(
  extensions: Extensions,
  execute: Executor,
  live: LiveGraph,
  config: GatewayConfig,
  logger: Logger,
): Promise<Pipeline> {
  let landingPage: LandingPage | undefined;
  const supervisor: Supervisor = {
    logger,
    didListen: (contextValue, listener) => PluginRequest.of(contextValue).listeners.push(listener),
    didRenderLandingPage: (page) => (landingPage = page),
  };
  const plugins = extensions.plugins.map((each) => supervise(each, supervisor));
  const server = new ApolloServer({
    gateway: gatewayFor(live),
    plugins: [PluginRequest.plugin, ...plugins, ...unaskedPluginsOff(plugins)],
    validationRules: extensions.validationRules,
    parseOptions: { maxTokens: config.limits.tokens },
    logger,
    introspection: true,
    hideSchemaDetailsFromClientErrors: !config.introspection,
    includeStacktraceInErrorResponses: false,
    persistedQueries: false,
    stopOnTerminationSignals: false,
  });
  await server.start();

  const warned = new Set<string>();
  const warnOnce = (message: string, details: object = {}): void => {
    if (!warned.has(message)) logger.warn(details, message);
    warned.add(message);
  };
  // Which hooks a plugin returns for a request is not known until there is one, so all that may return any are named.
  const listening = extensions.plugins.flatMap(({ name, plugin }) => (plugin.requestDidStart ? name : []));
  const warnOfSubscriptions = ({ supergraph }: Graph): void => {
    if (listening.length === 0 || !supergraph.api.getSubscriptionType()) return;
    const unseen = 'willSendResponse and didEncounterErrors cannot read or change its events';
    warnOnce(`plugins see only the start of a subscription: ${unseen}`, { plugins: listening });
  };
  warnOfSubscriptions(live.current);
  live.onSwap(warnOfSubscriptions);

  const parts: PipelineParts = { server, execute, config, logger, warnOnce };
  const seenByPlugins = new WeakSet<object>();
  return {
    execute: (graph, request, transport, requestContext) =>
      new PluginRequest(parts, graph, transport, requestContext).run(request).catch((error: Error) => {
        seenByPlugins.add(error);
        throw error;
      }),
    allowsBatches: extensions.allowsBatches,
    landingPage,
    didReject(requestError) {
      const hook = seenByPlugins.has(requestError) ? undefined : hookFor(requestError);
      if (!hook) return;
      const { cause } = requestError;
      const error =
        cause instanceof Error
          ? cause
          : new GraphQLError(requestError.message, { extensions: { code: requestError.code } });
      Promise.all(plugins.map(async (plugin) => await plugin[hook]?.({ error }))).catch((err: unknown) =>
        logger.error({ err, hook }, "a plugin's hook failed"),
      );
    },
    stop: () => server.stop(),
  };
}

/** A token that fails verification is reported as Apollo Server reports a `context` function that throws. */
function hookFor(requestError: RequestError): 'contextCreationDidFail' | 'invalidRequestWasReceived' | undefined {
  if (requestError instanceof ContextError) return 'contextCreationDidFail';
  const { code } = requestError;
  const { status = 0 }: ErrorCodeEntry = ERROR_CODES[code];
  if (status === 401 || code === 'AUTH_UNAVAILABLE') return 'contextCreationDidFail';
  return status >= 400 && status < 500 ? 'invalidRequestWasReceived' : undefined;
}

function gatewayFor(live: LiveGraph): ApolloServerOptionsWithGateway<BaseContext>['gateway'] {
  const describe = ({ supergraph }: Graph) => ({ apiSchema: supergraph.api, coreSupergraphSdl: supergraph.sdl });
  return {
    load: async () => ({ executor: ({ context }) => PluginRequest.of(context).execute() }),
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
