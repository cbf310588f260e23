import { ConfigError } from '@braid/runtime';
import { splitHooks, type Policy } from '../../config/hooks.js';
import { configSchema, type GatewayConfig, type GatewayConfigInput, type Limits } from '../../config/schema.js';

const GROUPS = [
  'auth',
  'cache',
  'errors',
  'extensions',
  'fetch',
  'headers',
  'limits',
  'overrideLabels',
  'planCacheBytes',
  'redis',
  'subgraphs',
] as const satisfies (keyof GatewayConfig)[];

/** The settings that can work inside Apollo Server. The rest are about HTTP and streams, which are its job. */
export type BraidSettings = Pick<GatewayConfigInput, (typeof GROUPS)[number]> & {
  /** Decides each `@policy` name from Apollo Server's context, whose type the gateway cannot know. */
  policies?: Readonly<Record<string, Policy<never>>>;
};

/** Settings within those groups that only Braid's own server would read. */
const OF_THE_SERVER = [
  'auth.token',
  'cache.invalidationKey',
  'headers.fromConnectionParams',
  'limits.batch',
  'limits.bodyBytes',
  'limits.subscriptionsPerConnection',
  'limits.uploadBytes',
  'limits.uploads',
];

/** Apollo's planner, too, gives up on fragments that multiply without bound. No written operation comes near this. */
const MAX_SELECTIONS = 1_000_000;
const MAX_TIMER_MS = 2 ** 31 - 1;

const FETCH_AS_APOLLO = {
  timeoutMs: MAX_TIMER_MS,
  maxReplyBytes: Number.MAX_SAFE_INTEGER,
  connections: Number.MAX_SAFE_INTEGER,
  retries: 0,
  proxy: 'env',
  shareInFlight: false,
  breaker: { failures: Infinity, openMs: 1 },
} satisfies Partial<GatewayConfig['fetch']>;

/** The settings under which Braid behaves as Apollo's gateway does, except for each one that is given. */
export function configInsideApolloServer(
  { policies, ...given }: BraidSettings = {},
  planCacheMiB?: number,
): GatewayConfig {
  const { data: config, error } = configSchema.safeParse(given);
  if (error) {
    const explained = error.issues.map(
      ({ path, message }) => `"${['braid', ...path].join('.')}" is not valid. ${message}.`,
    );
    throw new ConfigError(explained.join('\n'));
  }
  const ignored = Object.entries(given).flatMap(([group, settings]) => {
    if (settings === undefined) return [];
    if (!(GROUPS as readonly string[]).includes(group)) return [group];
    return Object.keys(settings)
      .map((name) => `${group}.${name}`)
      .filter((name) => OF_THE_SERVER.includes(name));
  });
  if (ignored.length > 0) {
    const names = ignored.map((name) => `braid.${name}`).join(', ');
    throw new ConfigError(`${names} would have no effect inside Apollo Server. Remove it, or use createGateway.`);
  }

  const noLimits = Object.fromEntries(Object.keys(config.limits).map((name) => [name, Infinity])) as Limits;
  const limits = { ...noLimits, selections: MAX_SELECTIONS, introspectionSelections: MAX_SELECTIONS };
  return {
    ...config,
    hooks: splitHooks('The braid option', { policies }).hooks,
    limits: unlessGiven(config.limits, given.limits, { ...limits, listSize: config.limits.listSize }),
    fetch: unlessGiven(config.fetch, given.fetch, FETCH_AS_APOLLO),
    headers: unlessGiven(config.headers, given.headers, { forward: [] }),
    planCacheBytes: given.planCacheBytes ?? (planCacheMiB ? Math.ceil(planCacheMiB * 2 ** 20) : config.planCacheBytes),
  };
}

/** Apollo's fetcher reads these names in any case, and takes `HTTPS_PROXY` first even for an `http:` URL. */
export function proxyVariablesAsApollo(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const { https_proxy, http_proxy, proxy, no_proxy } = Object.fromEntries(
    Object.entries(env).map(([name, value]) => [name.toLowerCase(), value]),
  );
  return { https_proxy, http_proxy: https_proxy || http_proxy || proxy, no_proxy };
}

function unlessGiven<T extends object>(parsed: T, given: object | undefined, defaults: Partial<T>): T {
  const isGiven = (name: string): boolean => (given as Record<string, unknown> | undefined)?.[name] !== undefined;
  return { ...parsed, ...Object.fromEntries(Object.entries(defaults).filter(([name]) => !isGiven(name))) };
}
