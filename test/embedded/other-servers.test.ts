import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { listen } from '@braid/runtime';
import { mercuriusFederationPlugin } from '@mercuriusjs/federation';
import Fastify from 'fastify';
import { parse } from 'graphql';
import { createClient } from 'graphql-ws';
import { createYoga } from 'graphql-yoga';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { braidServer, type RunningServer } from '../support/braid-process.js';
import { scratchFolder } from '../support/scratch-folder.js';

// Both servers are on their defaults: Yoga takes subscriptions over SSE, and Mercurius over WebSockets.

const cleanUps: (() => unknown)[] = [];
let gateway: RunningServer;

function streaming(field: string) {
  return {
    async *subscribe() {
      for (const id of ['1', '2']) yield { [field]: { id } };
    },
  };
}

async function startYoga(): Promise<string> {
  const schema = buildSubgraphSchema({
    typeDefs: parse(`
      extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])
      type Query { book: Book }
      type Subscription { published: Book }
      type Book @key(fields: "id") { id: ID!, title: String }`),
    resolvers: {
      Query: { book: () => ({ id: '1' }) },
      Subscription: { published: streaming('published') },
      Book: { title: ({ id }: { id: string }) => `Volume ${id}` },
    } as never,
  });
  const listener = await listen(createServer(createYoga({ schema })), { host: '127.0.0.1', port: 0 });
  cleanUps.push(() => listener.drain(0));
  return `${listener.origin}/graphql`;
}

async function startMercurius(): Promise<string> {
  const app = Fastify();
  await app.register(mercuriusFederationPlugin, {
    subscription: true,
    schema: `
      extend type Query { best: Book }
      extend type Subscription { rated: Book }
      type Book @key(fields: "id") @extends { id: ID! @external, stars: Int }`,
    resolvers: {
      Query: { best: () => ({ id: '2' }) },
      Subscription: { rated: streaming('rated') },
      Book: { stars: ({ id }: { id: string }) => Number(id) + 2 },
    },
  });
  cleanUps.push(() => app.close());
  return `${await app.listen({ host: '127.0.0.1', port: 0 })}/graphql`;
}

beforeAll(async () => {
  const folder = await scratchFolder();
  cleanUps.push(folder.remove);
  const subgraphs = {
    books: { schema: { subgraph_url: await startYoga() } },
    ratings: { schema: { subgraph_url: await startMercurius() } },
  };
  await writeFile(join(folder.path, 'supergraph.yaml'), JSON.stringify({ subgraphs }));
  gateway = await braidServer(['gateway', '--supergraph', 'supergraph.yaml', '--port', '0'], { cwd: folder.path });
});
afterAll(async () => {
  const outcome = await gateway?.stop();
  for (const cleanUp of cleanUps) await cleanUp();
  expect(outcome?.status).toBe(0);
});

const BOOKS = [
  { title: 'Volume 1', stars: 3 },
  { title: 'Volume 2', stars: 4 },
];

it('composes a Yoga and a Mercurius subgraph, and joins them in both directions', async () => {
  const response = await fetch(`${gateway.url}?query={book{title stars}best{title stars}}`);
  expect(await response.json()).toEqual({ data: { book: BOOKS[0], best: BOOKS[1] } });
});

it.each([
  ['Yoga', 'published'],
  ['Mercurius', 'rated'],
])('subscribes to %s, and joins each event with the other', async (_, field) => {
  const client = createClient({ url: gateway.url.replace('http', 'ws'), webSocketImpl: WebSocket, retryAttempts: 0 });
  onTestFinished(() => client.dispose());
  const events = [];
  for await (const event of client.iterate({ query: `subscription { ${field} { title stars } }` })) events.push(event);
  expect(events).toEqual(BOOKS.map((book) => ({ data: { [field]: book } })));
});
