import { writeFile } from 'node:fs/promises';
import { createServer, type RequestListener } from 'node:http';
import { join } from 'node:path';
import { json, text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { createScratchDatabase, testServerUrl } from '@braid/database/testing';
import { latencyBucket, RANGES, RegistryClient, type Traffic } from '@braid/registry-client';
import { listen } from '@braid/runtime';
import { graphql, GraphQLError, parse } from 'graphql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { braidServer, type RunningServer } from '../support/braid-process.js';
import { scratchFolder } from '../support/scratch-folder.js';

const ADMIN_TOKEN = 'for-this-test';
const SECRET = 'a-secret-value';
const LINK = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key"])';
const BOOKS = `${LINK} type Query { book(id: ID!, waitMs: Int): Book } type Book @key(fields: "id") { id: ID! }`;
const SHELVES = `${LINK} type Book @key(fields: "id") { id: ID! shelf: Int }`;

/** How long each `Timed` request makes its subgraph wait. The three percentiles fall on different values. */
const WAITS_MS = [...Array<number>(36).fill(35), 110, 110, 110, 520];

const cleanUps: (() => Promise<unknown>)[] = [];
let registry: RegistryClient;
const reports: string[] = [];
/** A gateway's time for a request is at least the subgraph's wait, and at most what its client measured. */
const [waited, measured]: [number[], number[]] = [[], []];

async function serve(listener: RequestListener): Promise<string> {
  const { origin, drain } = await listen(createServer(listener), { host: '127.0.0.1', port: 0 });
  cleanUps.push(() => drain(0));
  return origin;
}

async function startSubgraph(name: string, sdl: string, resolvers: Record<string, object>) {
  const schema = buildSubgraphSchema([{ typeDefs: parse(sdl), resolvers: resolvers as never }]);
  const url = await serve(async (request, response) => {
    const { query, variables } = (await json(request)) as { query: string; variables?: Record<string, unknown> };
    const result = await graphql({ schema, source: query, variableValues: variables });
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(result));
  });
  return { name, sdl, url };
}

async function book(_: unknown, { id, waitMs }: { id: string; waitMs?: number }): Promise<object> {
  if (waitMs === undefined) return { id };
  const began = performance.now();
  await sleep(waitMs);
  waited.push(performance.now() - began);
  return { id };
}

function shelf({ id }: { id: string }): number {
  if (!id.startsWith('lost')) return 1;
  throw new GraphQLError(`${SECRET} is lost.`, { extensions: { code: 'LOST' } });
}

/** Passes requests on to the registry, but loses the response to the first report, which the gateway must repeat. */
function losingFirstReply(registryUrl: string): Promise<string> {
  return serve(async (request, response) => {
    const { method, url, headers } = request;
    const body = method === 'POST' ? await text(request) : undefined;
    const reply = await fetch(registryUrl + url, { method, body, headers: { authorization: headers.authorization! } });
    const sent = await reply.text();
    if (body !== undefined && reports.push(body) === 1) response.destroy();
    else response.writeHead(reply.status).end(sent);
  });
}

async function send({ url }: RunningServer, client: string, query: string, variables?: object): Promise<number> {
  const headers = { 'content-type': 'application/json', 'apollographql-client-name': client };
  const began = performance.now();
  await (await fetch(url, { method: 'POST', headers, body: JSON.stringify({ query, variables }) })).text();
  return performance.now() - began;
}

async function sendTraffic(first: RunningServer, second: RunningServer): Promise<void> {
  const either = (at: number) => (at % 2 === 0 ? first : second);
  for (let at = 0; at < 50; at++) {
    // Each has another literal, and all are one operation.
    const query = `query Shelved { book(id: "${at < 10 ? 'lost' : SECRET}${at}") { shelf } }`;
    await send(either(at), at < 30 ? 'web' : 'ios', query);
  }
  for (const [at, waitMs] of WAITS_MS.entries()) {
    const query = 'query Timed($id: ID!, $waitMs: Int) { book(id: $id, waitMs: $waitMs) { id } }';
    measured.push(await send(either(at), 'web', query, { id: SECRET, waitMs }));
  }
  for (let at = 0; at < 3; at++) await send(either(at), 'web', 'query Invalid { nothing }');
  await send(second, 'web', 'query Withheld { book(id: 1) { id } }');
}

beforeAll(async () => {
  const folder = await scratchFolder();
  const adminUrl = testServerUrl('TEST_DATABASE_URL');
  const database = adminUrl === undefined ? undefined : await createScratchDatabase(adminUrl);
  cleanUps.push(folder.remove, async () => database?.drop());
  async function start(args: string[], env: NodeJS.ProcessEnv): Promise<RunningServer> {
    const server = await braidServer([...args, '--port', '0'], { cwd: folder.path, env });
    cleanUps.push(server.stop);
    return server;
  }

  const { url } = await start(['registry'], { BRAID_ADMIN_TOKEN: ADMIN_TOKEN, DATABASE_URL: database?.url });
  registry = new RegistryClient(url, ADMIN_TOKEN);
  const subgraphs = [
    await startSubgraph('books', BOOKS, { Query: { book } }),
    await startSubgraph('shelves', SHELVES, { Book: { shelf } }),
  ];
  await registry.publish({ subgraphs });

  const { token } = await registry.issueToken('edge', { role: 'gateway' });
  async function startGateway(name: string, settings: object): Promise<RunningServer> {
    await writeFile(join(folder.path, name), JSON.stringify({ registry: { usageMs: 300, ...settings } }));
    return await start(['gateway', '--config', name], { BRAID_REGISTRY_TOKEN: token });
  }
  const gateways = await Promise.all([
    startGateway('first.json', { url: await losingFirstReply(url) }),
    startGateway('second.json', { url, sendText: false }),
  ]);
  await sendTraffic(...gateways);
  // A gateway sends its last report as it stops.
  await Promise.all(gateways.map((gateway) => gateway.stop('SIGTERM')));
});

afterAll(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

async function operationNamed(name: string) {
  const { operations } = await registry.operations({ range: 'hour', search: name });
  return await registry.operationInsights(operations[0]!.id, 'hour');
}

describe('known traffic through two gateways', () => {
  it.each(RANGES)('is counted exactly over the %s, though a report came twice', async (range) => {
    expect(reports[1]).toBe(reports[0]);
    const { totals, series, errorCodes, subgraphs, versions } = await registry.insights(range);
    expect(totals).toMatchObject({ requests: 94, unmeasured: 0, errors: 13, errorRate: 13 / 94 });
    expect(series.reduce((sum, { requests }) => sum + requests, 0)).toBe(94);
    expect(versions).toMatchObject([{ number: 1 }]);
    expect(errorCodes).toEqual([
      { code: 'LOST', count: 10 },
      { code: 'GRAPHQL_VALIDATION_FAILED', count: 3 },
    ]);
    expect(subgraphs.toSorted((a, b) => b.fetches - a.fetches)).toMatchObject([
      { name: 'books', fetches: 91, errors: 0 },
      { name: 'shelves', fetches: 50, errors: 10 },
    ]);
    expect(await registry.operations({ range })).toMatchObject({
      overflow: null,
      operations: [
        { name: 'Shelved', requests: 50, errors: 10 },
        { name: 'Timed', requests: 40, errors: 0 },
        { name: 'Invalid', requests: 3, errors: 3 },
        { name: 'Withheld', requests: 1, errors: 0 },
      ],
    });
  });

  it('has percentiles in the buckets of the true ones', async () => {
    const { totals, subgraphs } = await operationNamed('Timed');
    const bucketOf = (times: number[], percent: number) =>
      latencyBucket(times.toSorted((a, b) => a - b)[Math.ceil((times.length * percent) / 100) - 1]!);

    for (const percent of [50, 95, 99] as const) {
      const bucket = latencyBucket(totals[`p${percent}` satisfies keyof Traffic]!);
      expect(bucket).toBeGreaterThanOrEqual(bucketOf(waited, percent));
      expect(bucket).toBeLessThanOrEqual(bucketOf(measured, percent));
    }
    const sum = (times: number[]) => times.reduce((all, each) => all + each, 0);
    expect(subgraphs).toMatchObject([{ name: 'books', fetches: 40, timeShare: 1 }]);
    expect(subgraphs[0]!.durationMs).toBeGreaterThanOrEqual(sum(waited));
    expect(subgraphs[0]!.durationMs).toBeLessThanOrEqual(sum(measured));
  });

  it("is told apart by client, and a subgraph's team sees its own errors", async () => {
    expect((await operationNamed('Shelved')).clients).toMatchObject([
      { name: 'web', requests: 30, errors: 10 },
      { name: 'ios', requests: 20, errors: 0 },
    ]);
    expect(await registry.subgraphInsights('shelves', 'day')).toMatchObject({
      totals: { requests: 50, errors: 10, p50: expect.any(Number) },
      errorCodes: [{ code: 'LOST', count: 10 }],
      operations: [{ name: 'Shelved', fetches: 50, errors: 10 }],
    });
  });

  it('leaves no literal, variable or message in a report, and no text where it is withheld', async () => {
    expect((await operationNamed('Shelved')).text).toMatch(/book\(id: \$\w+\)/);
    expect((await operationNamed('Withheld')).text).toBeNull();
    expect(reports.join()).not.toContain(SECRET);
  });
});
