import type { RunningBraid } from '../support/braid-process.js';

export const ADMIN_TOKEN = 'the admin token';

const QUERY = { query: '{ posts { nodes { title } } }' };
const REPORTED = { id: 'me', name: 'Me', client: {}, count: 1, coordinates: ['Query.me'] };

type Route = readonly [methodAndPath: string, body?: object];

const HEALTH: Route[] = [['GET /health/live'], ['GET /health/ready']];
const PUBLIC: Route[] = [...HEALTH, ['GET /'], ['GET /graphql?query={__typename}'], ['POST /graphql', QUERY]];
const SUBGRAPH: Route[] = [
  ...HEALTH,
  ['POST /graphql', { query: '{ _service { sdl } }' }],
  ['GET /metrics'],
  ['GET /cache/invalidations'],
  ['GET /.well-known/jwks.json'],
];

function adminRoutes(subgraphs: object[]): Route[] {
  return [
    ...HEALTH,
    ['GET /'],
    ['GET /metrics'],
    ['GET /status'],
    ['POST /explain', QUERY],
    ['GET /.well-known/jwks.json'],
    ['GET /supergraph'],
    ['POST /usage', { operations: [REPORTED] }],
    ['GET /api/bearer'],
    ['GET /api/supergraph'],
    ['GET /api/versions?limit=1&before=2'],
    ['GET /api/version?number=1'],
    ['GET /api/subgraphs'],
    ['GET /api/schema?subgraph=users'],
    ['GET /api/fields'],
    ['GET /api/usage?coordinate=Query.me'],
    ['GET /api/api-schema'],
    ['GET /api/insights?range=hour'],
    ['GET /api/insights/operations?range=day&sort=p95&order=asc&search=Me&limit=1&offset=0'],
    ['GET /api/insights/operation?id=me&range=week'],
    ['GET /api/insights/subgraph?subgraph=users'],
    ['POST /api/contracts', { name: 'partners', excludeTags: ['internal'] }],
    ['GET /api/contracts'],
    ['GET /api/contract?name=partners'],
    ['GET /supergraph?contract=partners'],
    ['DELETE /api/contracts?name=partners'],
    ['POST /api/plan', QUERY],
    ['POST /api/tokens', { name: 'edge', role: 'gateway' }],
    ['GET /api/tokens'],
    ['DELETE /api/tokens?name=edge'],
    ['POST /api/check', { subgraphs }],
    ['POST /api/publish', { subgraphs }],
    ['POST /api/announce', { subgraphs }],
    ['POST /api/rollback', { to: 1 }],
    ['GET /api/checks?limit=1&before=2'],
    ['GET /api/check?id=1'],
  ];
}

export function send(origin: string, [route, body]: Route, token?: string): Promise<Response> {
  const [method, path] = route.split(' ');
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  return fetch(new URL(path!, origin), { method, headers, body: JSON.stringify(body), redirect: 'manual' });
}

/** The status, the media type and the top-level JSON keys of each route of `braid up`. */
export async function routesOf({ url, adminUrl }: RunningBraid): Promise<string[]> {
  const listing = await send(adminUrl, ['GET /api/subgraphs'], ADMIN_TOKEN);
  const users = ((await listing.json()) as { name: string; url: string }[]).find(({ name }) => name === 'users')!;
  const added = { name: 'added', sdl: 'type Query { added: Int }', url: users.url };

  const found: string[] = [];
  for (const [server, origin, routes, token] of [
    ['public', url, PUBLIC],
    ['subgraph', users.url, SUBGRAPH],
    ['admin', adminUrl, adminRoutes([added]), ADMIN_TOKEN],
  ] as const) {
    for (const route of routes) {
      const response = await send(origin, route, token);
      const type = response.headers.get('content-type')?.split(';')[0] ?? 'no body';
      const body: unknown = type.endsWith('json') ? await response.json() : await response.body?.cancel();
      const keys = Object.keys([body].flat()[0] ?? {}).map((key) => `has ${key}`);
      found.push(...[`answers ${response.status}, ${type}`, ...keys].map((fact) => `${server} ${route[0]} ${fact}`));
    }
  }
  return found;
}

const post = (body: unknown, headers?: Record<string, string>): RequestInit => ({
  method: 'POST',
  headers: { 'content-type': 'application/json', accept: 'application/graphql-response+json', ...headers },
  body: JSON.stringify(body),
});

const BAD_REQUESTS: Record<string, RequestInit> = {
  'no query': post({}),
  'a PUT': { method: 'PUT' },
  'an image': post(QUERY, { 'content-type': 'image/png' }),
  'a client that accepts only images': post(QUERY, { accept: 'image/png' }),
  'an upload without a preflight header': post(QUERY, { 'content-type': 'multipart/form-data; boundary=x' }),
  'a large batch': post(Array(1000).fill(QUERY)),
  'an unknown hash': post({ extensions: { persistedQuery: { version: 1, sha256Hash: '0'.repeat(64) } } }),
  'a syntax error': post({ query: '{' }),
  'an unknown field': post({ query: '{ nothing }' }),
  'an unknown operation name': post({ ...QUERY, operationName: 'Other' }),
  'a variable of the wrong type': post({
    query: 'query ($n: Int) { tags(first: $n) { name } }',
    variables: { n: 'x' },
  }),
  'a costly operation': post({ query: '{ posts(first: 1000000) { nodes { id } } }' }),
  'a bad cursor': post({ query: '{ posts(after: "x") { nodes { id } } }' }),
  'a bad token': post(QUERY, { authorization: 'Bearer x' }),
  'a mutation without a token': post({ query: 'mutation { removeAvatar { user { id } } }' }),
};

/** The status and error code that each kind of bad request gets. */
export async function errorResponsesOf({ url }: RunningBraid): Promise<string[]> {
  const found: string[] = [];
  for (const [name, request] of Object.entries(BAD_REQUESTS)) {
    const response = await fetch(url, request);
    const { errors } = (await response.json()) as { errors?: { extensions?: { code?: string } }[] };
    found.push(`${name} gets ${response.status} ${errors?.[0]?.extensions?.code}`);
  }
  return found;
}

/** Braid's metrics, with their types and labels. A label shows only once its metric has counted something. */
export async function metricsOf({ adminUrl }: RunningBraid): Promise<string[]> {
  const text = await (await send(adminUrl, ['GET /metrics'])).text();
  const types = [...text.matchAll(/^# TYPE (braid_\w+) (\w+)/gm)].map(([, name, type]) => `${name} is a ${type}`);
  const labels = [...text.matchAll(/^(braid_\w+)\{(.*)\}/gm)].flatMap(([, name, pairs]) =>
    [...pairs!.matchAll(/(\w+)="/g)].map(([, label]) => `${name} has the label ${label}`),
  );
  return [...types, ...labels];
}
