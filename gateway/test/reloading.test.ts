import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { listen } from '@braid/runtime';
import { parse, print } from 'graphql';
import { expect, it, onTestFinished, vi } from 'vitest';
import { RegistryClient } from '../src/supergraph/registry-client.js';
import { registrySource } from '../src/supergraph/registry-source.js';
import { polledSource } from '../src/supergraph/source.js';
import { scratchFile } from './support/files.js';
import { compose, faults, hold, serve, silent, startSubgraphs } from './support/graph.js';
import { shop } from './support/shop.js';
import { subscribe } from './support/subscribers.js';

const eventually = (check) => vi.waitFor(check, 20_000);

/** A gateway on a file, and a way to swap in a supergraph whose reviews subgraph has no `stars`. */
async function swappable() {
  const { definitions, events, product } = shop();
  const { sdl, subgraphs } = await startSubgraphs(definitions);
  const file = scratchFile('supergraph.graphql', sdl);
  const graph = await serve(polledSource(file, 10));
  const { users, products, reviews } = subgraphs;
  const starless = compose([
    users,
    products,
    { ...reviews, typeDefs: parse(print(reviews.typeDefs).replace('stars: Int', '')) },
  ]);

  async function swap() {
    const before = graph.gateway.status().supergraph;
    writeFileSync(`${file}.new`, Buffer.from(`\uFEFF${starless}`, 'utf16le'));
    renameSync(`${file}.new`, file);
    await eventually(() => expect(graph.gateway.status().supergraph).not.toBe(before));
  }
  return { ...graph, ...subgraphs, file, swap, events, product };
}

it('ends a request on the version that it began with, and has the busiest operations planned', async () => {
  const { query, swap, products, gateway } = await swappable();
  for (let uses = 0; uses < 2; uses++) await query('{ reviewCount }');
  const held = hold(products);
  const running = query('mutation { rename(id: "p1", title: "A") { stars } }');
  await held.arrived;

  await swap();
  expect(gateway.status().prepared.documents).toBe(1);
  held.release();
  expect(await running).toEqual({ data: { rename: { stars: 1 } } });
  expect(faults(await query('{ products { stars } }'))).toEqual(['GRAPHQL_VALIDATION_FAILED']);
});

it('carries a subscription over, and ends one that is no longer valid', async () => {
  const { url, swap, events, product } = await swappable();
  const [valid, invalid] = ['rank', 'stars'].map((field) => subscribe(url, `subscription { renamed { ${field} } }`));
  await eventually(() => expect(events.listenerCount('renamed')).toBe(2));

  await swap();
  await eventually(() => expect(invalid.received.flatMap(faults)).toEqual(['SUBSCRIPTION_SCHEMA_CHANGED']));
  events.emit('renamed', product('p2'));
  await eventually(() => expect(valid.received).toEqual([{ data: { renamed: { rank: 2 } } }]));
});

it('keeps the last good supergraph, and says why', async () => {
  const { sdl } = await startSubgraphs(shop().definitions);
  const file = scratchFile('supergraph.graphql', sdl);
  const logger = Object.assign(silent.child({}), { error: vi.fn() });
  const { query } = await serve(polledSource(file, 10), {}, { logger });

  writeFileSync(file, 'type Query {');
  await eventually(() => expect(logger.error.mock.lastCall[0].reason).toContain('Line 1: Syntax Error'));
  expect(await query('{ reviewCount }')).toEqual({ data: { reviewCount: 3 } });
});

it('follows no redirect from the URL of a supergraph', async () => {
  const answer = vi.fn((_, response) => response.writeHead(302, { location: '/elsewhere' }).end());
  const { origin, drain } = await listen(createServer(answer), { host: '127.0.0.1', port: 0 });
  onTestFinished(() => drain(0));
  await expect(serve(polledSource(origin, 10))).rejects.toThrow('status 302, and redirects are not followed');
  expect(answer).toHaveBeenCalledOnce();
});

it('starts on what it kept when the registry is down', async () => {
  const { sdl } = await startSubgraphs(shop().definitions);
  const server = createServer(({ headers }, response) =>
    response.writeHead(headers.authorization === 'Bearer good' ? 200 : 401).end(sdl),
  );
  const registry = await listen(server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => registry.drain(0));
  const kept = `${scratchFile('other', '')}.graphql`;
  const follow = (token) => serve(registrySource(new RegistryClient(registry.origin, token), kept, silent));

  await expect(follow('bad')).rejects.toThrow('Set BRAID_REGISTRY_TOKEN');
  await follow('good');
  expect(readFileSync(kept, 'utf8')).toBe(sdl);
  await registry.drain(0);
  expect(await (await follow('good')).query('{ reviewCount }')).toEqual({ data: { reviewCount: 3 } });
});
