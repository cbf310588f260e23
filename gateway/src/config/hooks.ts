import type { IncomingMessage, ServerResponse } from 'node:http';
import type { GatewayConfig as ApolloGatewayConfig } from '@apollo/gateway';
import type { ApolloServerPlugin, BaseContext } from '@apollo/server';
import { ConfigError } from '@braid/runtime';
import type { GraphQLFormattedError, ValidationRule } from 'graphql';
import { isRecord, type JsonRecord } from '../json.js';

type Awaitable<T> = T | Promise<T>;

export interface ContextArguments {
  /** On a WebSocket, its handshake, with the headers that were taken from `connectionParams`. */
  readonly req: IncomingMessage;
  /** Absent on a WebSocket. */
  readonly res?: ServerResponse | undefined;
  /** Those of a token that `auth.jwt` has verified. An anonymous client has none. */
  readonly claims: Readonly<JsonRecord> | undefined;
  /** All that a WebSocket's client sent in them, unchecked. */
  readonly connectionParams?: Readonly<JsonRecord> | undefined;
}

/** Only `true` grants the policy. */
export type Policy<Context> = (context: Context, token: Pick<ContextArguments, 'claims'>) => Awaitable<boolean>;

/** What packages such as GraphQL Armor give in place of a plugin. */
interface ServerOptions {
  readonly plugins?: readonly object[];
  readonly validationRules?: readonly ValidationRule[];
  readonly allowBatchedHttpRequests?: boolean;
}

/** The user's code, under the names that it has in Apollo's server and gateway. */
export interface Hooks<Context extends BaseContext = BaseContext> {
  /** Called for each operation, once its token is verified. The other hooks get what it returns. */
  readonly context?: (request: ContextArguments) => Awaitable<Context>;
  /** Makes each subgraph's data source. */
  readonly buildService?: ApolloGatewayConfig['buildService'];
  /** Apollo Server plugins, or the paths of modules that export them. */
  readonly plugins?: readonly (ApolloServerPlugin<Context> | ServerOptions | string)[];
  /** Called last for each error that a client is sent. */
  readonly formatError?: (formattedError: GraphQLFormattedError, error: unknown) => GraphQLFormattedError;
  /** Decides each name that `@policy` uses. A name that is not here is denied. */
  readonly policies?: Readonly<Record<string, Policy<NoInfer<Context>>>>;
}

export const HOOK_NAMES = ['context', 'buildService', 'plugins', 'formatError', 'policies'] as const;

/** Takes the code out of a layer of settings. A hook that could not run is an error, since it may be a guard. */
export function splitHooks(source: string, layer: JsonRecord): { settings: JsonRecord; hooks: Hooks } {
  const { context, buildService, formatError, policies, ...settings } = layer;
  const hooks: JsonRecord = {};
  const requireFunction = (name: string, value: unknown): void => {
    if (typeof value !== 'function')
      throw new ConfigError(`${source}: "${name}" must be a function, which only a JavaScript module can give.`);
  };

  for (const [name, hook] of Object.entries({ context, buildService, formatError })) {
    if (hook === undefined) continue;
    requireFunction(name, hook);
    hooks[name] = hook;
  }
  if (policies !== undefined) {
    if (!isRecord(policies) && Object.prototype.toString.call(policies) !== '[object Module]')
      throw new ConfigError(`${source}: "policies" must be an object that has a function for each policy's name.`);
    for (const [name, policy] of Object.entries(policies as object)) requireFunction(`policies.${name}`, policy);
    hooks.policies = policies;
  }
  // A list that mixes paths and plugins moves whole, to keep its order.
  if (Array.isArray(settings.plugins) && settings.plugins.some((plugin) => typeof plugin !== 'string')) {
    hooks.plugins = settings.plugins;
    delete settings.plugins;
  }
  return { settings, hooks };
}

/** The later hook of two replaces the earlier, but plugins add up. */
export function mergeHooks(earlier: Hooks = {}, later: Hooks): Hooks {
  return {
    context: later.context ?? earlier.context,
    buildService: later.buildService ?? earlier.buildService,
    formatError: later.formatError ?? earlier.formatError,
    policies: later.policies ?? earlier.policies,
    plugins: [...(earlier.plugins ?? []), ...(later.plugins ?? [])],
  };
}
