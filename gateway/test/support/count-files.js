// Counts the gateway's files in which a function runs for one two-subgraph query. docs/executor.md has the figures.
// Usage: node gateway/test/support/count-files.js [the gateway's dist folder]
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Session } from 'node:inspector/promises';
import { json } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { composeServices } from '@apollo/composition';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { createLogger } from '@braid/runtime';
import { graphql, parse } from 'graphql';

process.env.APOLLO_TELEMETRY_DISABLED = 'true';
const dist = process.argv[2] ? `${pathToFileURL(process.argv[2])}/` : new URL('../../dist/', import.meta.url).href;

async function subgraph(name, sdl, resolvers) {
  const typeDefs = parse(
    `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"]) ${sdl}`,
  );
  const schema = buildSubgraphSchema({ typeDefs, resolvers });
  const server = createServer(async (request, response) => {
    const { query, variables } = await json(request);
    const result = await graphql({ schema, source: query, variableValues: variables });
    response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return { name, typeDefs, url: `http://127.0.0.1:${server.address().port}/graphql` };
}

const { supergraphSdl } = composeServices([
  await subgraph('books', 'type Query { books: [Book] } type Book @key(fields: "id") { id: ID! title: String }', {
    Query: { books: () => [{ id: '1', title: 'Emma' }] },
  }),
  await subgraph('reviews', 'type Book @key(fields: "id") { id: ID! stars: Int }', { Book: { stars: () => 5 } }),
]);

const session = new Session();
session.connect();
await session.post('Profiler.enable');
await session.post('Profiler.startPreciseCoverage', { callCount: true });

/** Taking the coverage also resets it. */
async function filesSinceLastCall() {
  const { result } = await session.post('Profiler.takePreciseCoverage');
  return result
    .filter(({ url, functions }) => url.startsWith(dist) && functions.some(({ ranges }) => ranges[0].count > 0))
    .map(({ url }) => url.slice(dist.length));
}

const { loadConfig, startGateway } = await import(`${dist}index.js`);
const config = await loadConfig({ flags: { port: 0 } });
const gateway = await startGateway({ supergraph: supergraphSdl, config, logger: createLogger('gateway') });
await filesSinceLastCall();
for (const label of ['first', 'repeated']) {
  const response = await fetch(gateway.url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query: '{ books { title stars } }' }),
  });
  const text = await response.text();
  if (text !== '{"data":{"books":[{"title":"Emma","stars":5}]}}') throw new Error(`Unexpected response: ${text}`);
  const files = await filesSinceLastCall();
  console.log(`${label} request: ${files.length} files\n  ${files.sort().join(' ')}`);
}
await gateway.stop();
