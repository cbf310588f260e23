import type { ApolloServerPlugin, BaseContext, GraphQLRequestListener, LandingPage } from '@apollo/server';
import { ConfigError, type Logger } from '@braid/runtime';
import { PLUGIN_HOOKS, REQUEST_HOOKS, type NamedPlugin } from './load.js';

export type RequestListener = GraphQLRequestListener<BaseContext>;

export interface Supervisor {
  readonly logger: Logger;
  didListen(contextValue: BaseContext, listener: RequestListener): void;
  didRenderLandingPage(page: LandingPage): void;
}

/**
 * Wraps a plugin so that the gateway learns what Apollo Server keeps to itself: which hooks listen to each request,
 * and the landing page. A hook that appears only with a request cannot stop the start, so one that will never run is
 * logged, once.
 */
export function supervise({ name, plugin }: NamedPlugin, supervisor: Supervisor): ApolloServerPlugin {
  const logged = new Set<string>();
  const logUnused = (hook: string, reason: string): void => {
    if (!logged.has(hook)) supervisor.logger.warn({ plugin: name, hook }, `a plugin's hook never runs: ${reason}`);
    logged.add(hook);
  };

  // These may be misspelled hooks. They may also be methods that a hook calls, so they do not stop the start.
  for (const key of functionsBesides(PLUGIN_HOOKS, plugin))
    logUnused(key, 'Apollo Server has no plugin hook of that name');

  // Apollo Server knows its own plugins by their properties. The hooks are bound for the sake of private fields.
  const wrapper: ApolloServerPlugin = {
    ...plugin,
    ...Object.fromEntries(PLUGIN_HOOKS.map((hook) => [hook, plugin[hook]?.bind(plugin)])),
  };

  wrapper.serverWillStart &&= async (service) => {
    try {
      const listener = await plugin.serverWillStart?.(service);
      if (!listener) return undefined;
      const page = await listener.renderLandingPage?.();
      if (!page) return listener;
      supervisor.didRenderLandingPage(page);
      return Object.create(listener, { renderLandingPage: { value: async () => page } }) as typeof listener;
    } catch (error) {
      throw new ConfigError(`The plugin ${name} failed to start: ${(error as Error).message}`);
    }
  };

  wrapper.requestDidStart &&= async (requestContext) => {
    const listener = await plugin.requestDidStart?.(requestContext);
    if (!listener) return undefined;
    supervisor.didListen(requestContext.contextValue, listener);
    const hooks = listener as Record<string, unknown>;
    for (const key of functionsBesides(REQUEST_HOOKS, listener))
      logUnused(key, 'Apollo Server has no request hook of that name');
    if (!listener.executionDidStart) return listener;

    const bound = REQUEST_HOOKS.map((hook) => [hook, (hooks[hook] as (() => unknown) | undefined)?.bind(listener)]);
    return {
      ...(Object.fromEntries(bound) as RequestListener),
      async executionDidStart(executionContext) {
        const execution = await listener.executionDidStart?.(executionContext);
        if (execution?.willResolveField) logUnused('willResolveField', 'fields are resolved in subgraphs');
        return execution;
      },
    };
  };
  return wrapper;
}

/** An instance of a class is expected to have methods of its own, so only a plain object is looked at. */
function functionsBesides(hooks: readonly string[], object: object): string[] {
  if (Object.getPrototypeOf(object) !== Object.prototype) return [];
  return Object.entries(object).flatMap(([key, value]) =>
    typeof value === 'function' && !hooks.includes(key) ? key : [],
  );
}
