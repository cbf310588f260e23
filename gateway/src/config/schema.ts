import { z } from 'zod';
import type { Hooks } from './hooks.js';

const count = (fallback: number, description: string) => z.int().positive().default(fallback).describe(description);
const port = z.int().min(0).max(65_535);
const urlOf = (protocol: RegExp, example: string) => z.url({ protocol, error: `expected a URL such as ${example}` });
const httpUrl = urlOf(/^https?$/, 'http://host:4001/graphql');
const headerName = z
  .string()
  .regex(/^[\w!#$%&'*+.^`|~-]+$/, 'expected a header name')
  .toLowerCase();
const headerValue = z.string().regex(/^[\t\x20-\x7e]*$/, 'expected printable ASCII on one line');

const MEGABYTE = 1024 * 1024;

const headerRules = z.strictObject({
  forward: z
    .array(headerName)
    .optional()
    .describe('Client headers to pass down. `*` stands for any run of characters.'),
  set: z.record(headerName, headerValue).optional().describe('Headers to add to every subgraph request.'),
  fromClaims: z
    .record(headerName, z.string().min(1))
    .optional()
    .describe("Headers to fill from a verified token, each with its claim. The client's own are dropped."),
  return: z.array(headerName).optional().describe('Subgraph response headers to pass up. `*` works as in `forward`.'),
});

const subscriptionTransport = z.enum(['auto', 'ws', 'sse']);

const subgraphTls = z.strictObject({
  caFile: z.string().min(1).optional().describe("A PEM file of the authorities to trust, in place of Node's."),
  certFile: z.string().min(1).optional().describe('A PEM file with the client certificate, and its chain.'),
  keyFile: z.string().min(1).optional().describe('A PEM file with its private key.'),
  passphrase: z.string().optional().describe('The passphrase of the key, if it has one.'),
});

const proxy = z.union([z.enum(['env', 'none']), httpUrl], {
  error: 'expected env, none or a URL such as http://proxy:3128',
});

const requestEncoding = z.enum(['none', 'gzip', 'br']);
const extensionNames = z.array(z.string().min(1));
const errorCodes = z.array(z.string().min(1));

const subgraph = z.strictObject({
  url: z
    .union([httpUrl, z.array(httpUrl).min(1)])
    .optional()
    .describe("Replaces the supergraph's routing URL. A list names replicas, which are used in turn."),
  timeoutMs: z.int().positive().optional().describe('Replaces `fetch.timeoutMs`.'),
  headers: headerRules.optional().describe('Rules that add to the top-level `headers`.'),
  tls: subgraphTls.optional().describe('Replaces `fetch.tls`, key by key.'),
  proxy: proxy.optional().describe('Replaces `fetch.proxy`.'),
  compression: z
    .strictObject({ requests: requestEncoding, responses: z.boolean(), minBytes: z.int().positive() })
    .partial()
    .optional()
    .describe('Replaces `fetch.compression`, key by key.'),
  extensions: z.strictObject({ return: extensionNames.optional().describe('Adds to `extensions.return`.') }).optional(),
  errors: z
    .strictObject({ mask: z.boolean(), unmaskedCodes: errorCodes })
    .partial()
    .optional()
    .describe('Replaces `errors`, key by key.'),
  subscriptions: z
    .strictObject({
      transport: subscriptionTransport.optional().describe('Replaces `subscriptions.transport`.'),
      url: urlOf(/^(http|ws)s?$/, 'ws://host:4001/graphql')
        .optional()
        .describe('Where subscriptions are served, if not at `url`.'),
      share: z.boolean().optional().describe('Whether identical subscriptions share one upstream. Off unless set.'),
    })
    .optional(),
});

const fetch = z.strictObject({
  timeoutMs: count(10_000, 'The deadline of one subgraph fetch: queueing, connecting, retries and the body.'),
  uploadTimeoutMs: count(60_000, 'The deadline of an upload, or of a download by a route, at the pace of its client.'),
  maxReplyBytes: count(32 * MEGABYTE, 'The largest response taken from a subgraph, once decompressed.'),
  connections: count(256, 'The most connections to one subgraph replica.'),
  retries: z
    .int()
    .min(0)
    .default(2)
    .describe('How often a failed query is sent again, or a mutation that no replica has read.'),
  retryRatio: z.number().min(0).max(1).default(0.2).describe('Retries allowed for each fetch, beyond a reserve of 20.'),
  shareInFlight: z.boolean().default(true).describe('Whether identical queries that overlap share one request.'),
  proxy: proxy
    .optional()
    .describe(
      'The URL of an HTTP proxy for subgraphs; `env` for `HTTP_PROXY`, `HTTPS_PROXY` and `NO_PROXY`; or `none`.',
    ),
  tls: subgraphTls.optional(),
  compression: z
    .strictObject({
      requests: requestEncoding.default('none').describe('How requests to subgraphs are compressed: `gzip` or `br`.'),
      responses: z
        .boolean()
        .default(false)
        .describe('Whether subgraphs are asked for gzip or brotli. A compressed response is always read.'),
      minBytes: count(1024, 'The smallest request that is compressed.'),
    })
    .prefault({}),
  breaker: z
    .strictObject({
      failures: count(10, 'Failures in a row after which a replica is left alone, unless it answers others.'),
      openMs: count(1000, 'How long it is left alone before one request tries it again.'),
    })
    .prefault({}),
});

const limits = z.strictObject({
  bodyBytes: count(2 * MEGABYTE, 'The largest request body or WebSocket message.'),
  batch: count(10, 'The most operations in one batch.'),
  tokens: count(15_000, 'The most tokens in a document.'),
  lines: count(20_000, 'The most lines in a document.'),
  variableValues: count(100_000, 'The most values in the variables of a request or a batch, at any depth.'),
  depth: count(30, 'The deepest nesting of fields.'),
  aliases: count(200, 'The most aliases in an operation, counted with its fragments spread.'),
  selections: count(
    10_000,
    'The most selections in a document, with its fragments spread. Long arguments count as several.',
  ),
  overlaps: count(100_000, 'The most comparisons that validation may need between selections that merge.'),
  introspectionSelections: count(1000, 'The most selections under `__schema` and `__type`.'),
  cost: count(50_000, 'The highest estimated cost of an operation.'),
  listSize: count(10, 'The length assumed for a list that has no `@listSize`.'),
  planningMs: count(10_000, 'How long a large operation may take to plan.'),
  uploads: count(10, 'The most files in one request.'),
  uploadBytes: count(10 * MEGABYTE, 'The largest file.'),
  subscriptionsPerConnection: count(100, 'The most operations running on one WebSocket.'),
});

const subscriptions = z.strictObject({
  transport: subscriptionTransport
    .default('auto')
    .describe('How subgraphs are subscribed to: `ws` for graphql-ws, `sse` for graphql-sse, or `auto` to try both.'),
  heartbeatMs: count(5000, 'How often an open stream is pinged, towards clients and subgraphs.'),
  bufferBytes: count(4 * MEGABYTE, 'How much may wait to be sent to one client before it is dropped.'),
  bufferEvents: count(1000, 'How many events of one subscription may wait for their joins before it is ended.'),
});

const ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
] as const;

const oneOrMore = z.union([z.string().min(1), z.array(z.string().min(1)).min(1)]);

const identityProvider = z
  .strictObject({
    jwksUrl: urlOf(/^https?$/, 'https://id.example/.well-known/jwks.json').describe('Where its public keys are.'),
    issuer: z.string().min(1).describe('The `iss` of its tokens.'),
    audience: z
      .union([z.string().min(1), z.array(z.string()).min(1)])
      .optional()
      .describe('The `aud` that a token must have, or a list to have one of.'),
    clientId: oneOrMore
      .optional()
      .describe('The `client_id` that a token must have, or a list. Set this, `audience` or both.'),
    scopesClaim: oneOrMore
      .optional()
      .describe("The claim that holds a token's scopes, or a list. By default, `scope` and `scp`."),
    algorithms: z
      .array(z.enum(ALGORITHMS))
      .min(1)
      .default([...ALGORITHMS])
      .describe('The signatures that are taken. None is symmetric.'),
  })
  .refine(({ audience, clientId }) => audience !== undefined || clientId !== undefined, {
    path: ['audience'],
    error: 'Set audience, or clientId for tokens that have no aud, so that a token meant for another API is rejected',
  });

const rateLimit = z.strictObject({
  enabled: z.boolean().default(false).describe('Whether each user, or each address, has a bucket of cost points.'),
  capacity: count(200_000, 'The points in a full bucket.'),
  refillPerSecond: z.number().positive().default(5000).describe('The points that come back each second.'),
});

const overload = z.strictObject({
  requests: count(2000, 'The most operations running at once.'),
  subscriptions: count(20_000, 'The most subscriptions open at once.'),
  bodyBytes: count(64 * MEGABYTE, 'The most bytes of large request bodies being received at once.'),
});

const persistedQueries = z.strictObject({
  automatic: z.boolean().default(true).describe('Whether clients may register a query under its hash.'),
  manifests: z
    .array(z.string())
    .default([])
    .describe('Files of documents by id, from Apollo, Relay or GraphQL Codegen.'),
  safelist: z.boolean().default(false).describe('Whether only the documents in the manifests may run.'),
});

const cache = z.strictObject({
  enabled: z.boolean().default(false).describe('Whether what subgraphs mark as public is cached.'),
  maxBytes: count(64 * MEGABYTE, 'The size of the cache in memory, when there is no Redis.'),
  maxAgeSeconds: count(3600, 'The longest that an entry is kept, whatever its subgraph allows.'),
  invalidationKey: headerValue
    .trim()
    .min(1)
    .optional()
    .describe('The secret for `POST /invalidation` on the admin port. Without it, that route refuses every request.'),
});

const route = z.strictObject({
  path: z
    .string()
    .regex(/^\/[\w.~/-]+\/$/, 'expected a folder such as /avatars/')
    .describe('GETs under this path are passed on.'),
  subgraph: z.string().describe('The subgraph that gets them, at the same path.'),
});

const urlPath = z.string().regex(/^\/[\w.~/-]*$/, 'expected a path such as /api/graphql');

const paths = z
  .strictObject({
    graphql: z
      .union([urlPath, z.array(urlPath).min(1)], { error: 'expected a path such as /api/graphql, or a list' })
      .default(['/graphql', '/'])
      .describe('Where GraphQL is served, over HTTP and WebSockets: a path, or a list.'),
    live: urlPath.default('/health/live').describe('The liveness check on the public port.'),
    ready: urlPath.default('/health/ready').describe('The readiness check on the public port.'),
  })
  .refine(
    ({ graphql, live, ready }) => {
      const taken = [graphql].flat().map((path) => path.replace(/\/$/, ''));
      return ![live, ready].some((path) => taken.includes(path.replace(/\/$/, '')));
    },
    { error: 'A health check cannot have a path that is in paths.graphql, which has / by default' },
  );

const listenerTls = z.strictObject({
  certFile: z.string().min(1).describe("The public port's certificate and its chain, in PEM. It turns on HTTPS."),
  keyFile: z.string().min(1).describe("The certificate's private key, in PEM."),
  clientCaFile: z.string().min(1).optional().describe('With it, each client needs a certificate from this authority.'),
});

const compression = z.strictObject({
  enabled: z
    .boolean()
    .default(false)
    .describe('Whether responses are sent in brotli or gzip to clients that accept it.'),
  minBytes: count(1024, 'The smallest response that is compressed.'),
});

const tokenSource = z.strictObject({
  header: headerName.optional().describe('A header that holds the token when `Authorization` has none.'),
  cookie: z
    .string()
    .regex(/^[\w!#$%&'*+.^`|~-]+$/, 'expected a cookie name')
    .optional()
    .describe('A cookie that holds the token when no header has one.'),
});

export const configSchema = z.strictObject({
  $schema: z.string().optional().describe('For editors; Braid ignores it.'),
  host: z.string().min(1).default('127.0.0.1').describe('The address to listen on.'),
  port: port.default(4000).describe('The public port.'),
  adminPort: port.optional().describe('The admin port, which stays closed unless this is set.'),
  workers: count(1, 'Processes that share the public port.'),
  paths: paths.prefault({}),
  tls: listenerTls.optional(),
  compression: compression.prefault({}),
  supergraph: z.string().min(1).optional().describe('The file or URL of the supergraph.'),
  pollMs: count(1000, 'How often the supergraph is read again.'),
  registry: z
    .strictObject({
      url: urlOf(/^https?$/, 'http://registry:4001')
        .optional()
        .describe('A registry to follow, in place of `supergraph`.'),
      token: headerValue.optional().describe("The gateway's token for it."),
      contract: z
        .string()
        .regex(/^[\w-]{1,64}$/, 'expected the name of a contract, such as public')
        .optional()
        .describe('A [contract](contracts.md) to serve, in place of the full graph.'),
      cacheFile: z
        .string()
        .min(1)
        .optional()
        .describe('Where the last good supergraph is kept. By default, in `.braid/`. A contract adds its name to it.'),
      usageMs: count(2000, 'How often usage is reported.'),
      sendText: z
        .boolean()
        .default(true)
        .describe("Whether reports have each operation's text, without its literals. Checks need it to compare plans."),
    })
    .prefault({}),
  introspection: z.boolean().default(true).describe('Whether introspection and "Did you mean" hints are given.'),
  graphiql: z
    .strictObject({
      enabled: z.boolean().default(true).describe('Whether a browser is given GraphiQL.'),
      examples: z
        .array(z.strictObject({ name: z.string(), query: z.string() }))
        .optional()
        .describe('The tabs that GraphiQL opens on.'),
    })
    .prefault({}),
  plugins: z
    .array(z.string())
    .default([])
    .describe('Modules whose default export is an Apollo Server plugin, or a list.'),
  deferWithPlugins: z
    .boolean()
    .default(false)
    .describe('Whether `@defer` is honoured under a plugin that reads responses.'),
  overrideLabels: z.array(z.string()).default([]).describe('`@override` labels to turn on, besides `percent(n)`.'),
  planCacheBytes: count(32 * MEGABYTE, 'The estimated memory that prepared operations may hold.'),
  cors: z
    .strictObject({
      origins: z
        .array(
          z
            .string()
            .regex(/^(\*|[a-z-]+:\/\/[^/*A-Z]+)$/, 'expected an origin such as https://app.example, with no path'),
        )
        .default([])
        .describe('Web origins that may call the gateway, or `*` for any.'),
    })
    .prefault({}),
  headers: headerRules
    .extend({
      forward: headerRules.shape.forward.default(['authorization']),
      fromConnectionParams: z
        .array(headerName)
        .default([])
        .describe('Headers besides `authorization` that a WebSocket client may put in `connectionParams`.'),
    })
    .prefault({}),
  extensions: z
    .strictObject({
      return: extensionNames
        .default([])
        .describe("Keys of subgraphs' `extensions` to pass up. `*` stands for any run of characters."),
      merge: z
        .enum(['first', 'last', 'append'])
        .default('last')
        .describe('Which value a key gets from several fetches: the `first`, the `last`, or with `append` a list.'),
    })
    .prefault({}),
  errors: z
    .strictObject({
      mask: z.boolean().default(false).describe("Whether clients get only the code and path of a subgraph's error."),
      unmaskedCodes: errorCodes.default([]).describe('The codes of the errors that clients still get whole.'),
    })
    .prefault({}),
  subgraphs: z.record(z.string(), subgraph).default({}).describe('Settings for one subgraph, by its name.'),
  routes: z.array(route).default([]).describe('Paths that subgraphs serve through the gateway.'),
  auth: z
    .strictObject({
      jwt: z
        .array(identityProvider)
        .default([])
        .describe('Whose tokens to verify. With none, `Authorization` is passed on unread.'),
      token: tokenSource.prefault({}),
    })
    .prefault({}),
  trustedProxies: z
    .array(
      z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], {
        error: 'expected an address or a range such as 10.0.0.0/8',
      }),
    )
    .default([])
    .describe('Addresses and ranges whose `X-Forwarded-For` is believed.'),
  rateLimit: rateLimit.prefault({}),
  overload: overload.prefault({}),
  persistedQueries: persistedQueries.prefault({}),
  cache: cache.prefault({}),
  httpCache: z
    .strictObject({
      passLifetimes: z
        .boolean()
        .default(false)
        .describe("Whether a GET's response has the subgraphs' `max-age`, in place of 0."),
    })
    .prefault({}),
  redis: z
    .strictObject({
      url: urlOf(/^rediss?$/, 'redis://host:6379')
        .optional()
        .describe('Where gateways share rate limits and the cache: a Redis, a cluster node or a Sentinel.'),
      nodes: z
        .array(
          z.string().regex(/^([\w.-]+|\[[\da-fA-F:.]+\]):\d{1,5}$/, 'expected a host and port such as redis-2:6379'),
        )
        .default([])
        .describe('More cluster nodes or Sentinels, as `host:port`, for when the one at `url` is down.'),
      sentinel: z
        .strictObject({
          name: z.string().min(1).optional().describe("The primary's name in Sentinel. With it, `url` is a Sentinel."),
          username: z.string().optional().describe("The user for the Sentinels. The one in `url` is the primary's."),
          password: z.string().optional().describe('The password for the Sentinels.'),
        })
        .prefault({}),
      keyPrefix: z.string().default('braid:').describe('Keeps apart the graphs that use one Redis.'),
      timeoutMs: count(500, 'How long a command may take before the gateway goes on without Redis.'),
    })
    .prefault({}),
  tracing: z
    .strictObject({
      endpoint: urlOf(/^https?$/, 'http://collector:4318')
        .optional()
        .describe('An OTLP collector for traces.'),
    })
    .prefault({}),
  fetch: fetch.prefault({}),
  limits: limits.prefault({}),
  subscriptions: subscriptions.prefault({}),
});

export type GatewayConfig = z.output<typeof configSchema> & {
  /** The code that a config module gave. It travels with the settings, so that no way to start can leave it out. */
  readonly hooks?: Hooks;
};
export type GatewayConfigInput = z.input<typeof configSchema>;
export type Limits = GatewayConfig['limits'];
