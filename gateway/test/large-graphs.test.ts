import { expect, it, vi } from 'vitest';
import { faults, hold, serve, startGraph, startSubgraphs } from './support/graph.js';

const small = { sdl: 'type Query { a: Int }', resolvers: { Query: { a: () => 1 } } };

/** A source whose next version the test gives. */
function source(sdl) {
  let change;
  return {
    origin: 'The supergraph',
    read: async () => sdl,
    changed: (signal) => new Promise((resolve) => signal.addEventListener('abort', (change = resolve))),
    publish: (next) => change((sdl = next)),
  };
}

it('swaps in a supergraph that is read on another thread, with its busiest operations planned', async () => {
  const fields = Array.from({ length: 600 }, (_, at) => `field${at}: Int`).join(' ');
  const { sdl: first } = await startSubgraphs({ small });
  const { sdl: second } = await startSubgraphs({ small, large: { sdl: `type Query { ${fields} }` } });
  const versions = source(first);
  const { gateway, query } = await serve(versions);
  const before = gateway.status().supergraph;
  await query('{ a }');

  expect(second.length).toBeGreaterThan(20_000);
  versions.publish(second);
  await vi.waitFor(() => expect(gateway.status().supergraph).not.toBe(before), 50_000);
  expect(gateway.status().prepared.documents).toBe(1);
  expect(await query('{ a field599 }')).toEqual({ data: { a: 1, field599: null } });
});

it("does not count the gateway's own stall against a subgraph's timeout", async () => {
  const { query, small: subgraph } = await startGraph({ small }, { fetch: { timeoutMs: 1500 } });
  const held = hold(subgraph);
  const answer = query('{ a }');
  await held.arrived;
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1600);
  setTimeout(held.release);
  expect(await answer).toEqual({ data: { a: 1 } });

  hold(subgraph);
  expect(faults(await query('{ a }'))).toEqual(['SUBGRAPH_TIMEOUT a']);
});
