// One test for each private part of @apollo/gateway that src/supergraph/life-cycle.ts relies on.
import { ApolloGateway, RemoteGraphQLDataSource } from '@apollo/gateway';
import { expect, it, onTestFinished, vi } from 'vitest';
import { BraidGateway } from '../src/index.js';
import {
  buildDataSource,
  hasDefaultFetcher,
  hasPlainProcess,
  SEND,
  sendAsApollo,
  takeOverSending,
} from '../src/supergraph/life-cycle.js';
import { compose, startSubgraphs } from './support/graph.js';

const url = 'http://127.0.0.1/never-asked';
const newLogger = () => ({ debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() });

async function versions(...sdls) {
  const started = await Promise.all(sdls.map((sdl) => startSubgraphs({ only: { sdl } })));
  return started.map(({ subgraphs: { only } }) => compose([{ ...only, url: started[0].subgraphs.only.url }]));
}

/** Loads a gateway, and gives what Apollo gives its supergraph manager. */
async function load(supergraphSdl, options = {}, prepare = (_gateway) => {}) {
  let given;
  const logger = newLogger();
  const manager = async (hooks) => ((given = hooks), { supergraphSdl });
  const gateway = new BraidGateway({ supergraphSdl: manager, logger, ...options });
  onTestFinished(() => gateway.stop());
  prepare(gateway);
  return { ...(await gateway.load()), ...given, gateway, logger };
}

it("turns Apollo's telemetry off before Apollo's constructor can read the variable", () => {
  // Apollo takes "1" as off too, so this test starts no telemetry even if it fails.
  vi.stubEnv('APOLLO_TELEMETRY_DISABLED', '1');
  onTestFinished(() => void vi.unstubAllEnvs());
  const seen = [];
  const logger = { ...newLogger(), debug: () => seen.push(process.env.APOLLO_TELEMETRY_DISABLED) };
  expect(new BraidGateway({ supergraphSdl: '', logger })).toBeInstanceOf(ApolloGateway);
  expect(seen).toEqual(['true']);
});

it("never builds Apollo's planner, and skips an SDL that it has already", async () => {
  const [first, second] = await versions('type Query { a: Int }', 'type Query { b: Int }');
  const { gateway, update, schema } = await load(first);
  update(first);
  expect(gateway.schema).toBe(schema);
  update(second);
  expect(gateway.__testing()).toMatchObject({ supergraphSdl: second, queryPlanner: undefined });
  expect(gateway.schema.extensions.apollo).toEqual({ gateway: { version: '2.14.4' } });
});

it('tells every kind of listener of each schema, even after one has thrown', async () => {
  const [first, second] = await versions('type Query { a: Int }', 'type Query { b: Int }');
  const [onChange, onUpdate, didUpdate] = [vi.fn(), vi.fn(), vi.fn()];
  const { update, logger } = await load(first, { experimental_didUpdateSupergraph: didUpdate }, (gateway) => {
    gateway.onSchemaLoadOrUpdate(() => {
      throw new Error('Broken.');
    });
    gateway.onSchemaLoadOrUpdate(({ apiSchema, coreSupergraphSdl }) =>
      onUpdate(fieldsOf(apiSchema), coreSupergraphSdl),
    );
    gateway.onSchemaChange((schema) => onChange(fieldsOf(schema)));
  });
  update(second);

  expect(onChange.mock.calls).toEqual([['a'], ['b']]);
  expect(onUpdate.mock.calls).toEqual([
    ['a', first],
    ['b', second],
  ]);
  expect(didUpdate.mock.calls.map((both) => both.map((each) => each?.supergraphSdl))).toEqual([
    [first, undefined],
    [second, first],
  ]);
  expect(logger.error.mock.calls).toEqual([1, 2].map(() => [expect.stringContaining('Broken.')]));
});

function fieldsOf(schema) {
  return Object.keys(schema.getQueryType().getFields()).join();
}

it('throws from update for an SDL that cannot be served, and keeps the last good one', async () => {
  const [first] = await versions('type Query { a: Int }');
  const { gateway, update } = await load(first);
  expect(() => update('type Query { b: Int }')).toThrow('The supergraph cannot be served.');
  expect(fieldsOf(gateway.schema)).toBe('a');
});

it('shares one data source between the manager and every version of the supergraph', async () => {
  const [first, second] = await versions('type Query { a: Int }', 'type Query { b: Int }');
  const buildService = vi.fn(({ url }) => new RemoteGraphQLDataSource({ url }));
  const { update, getDataSource } = await load(first, { buildService });
  update(second);
  expect(getDataSource(buildService.mock.calls[0][0])).toBe(buildService.mock.results[0].value);
  expect(buildService).toHaveBeenCalledOnce();
});

it("checks the health of a supergraph that Apollo's gateway would reject", async () => {
  const { sdl, subgraphs } = await startSubgraphs({ only: { sdl: 'type Query { a: Int @authenticated }' } });
  const { healthCheck } = await load(sdl);
  await healthCheck(sdl);
  expect(subgraphs.only.requests.map(({ query }) => query)).toEqual([expect.stringContaining('HealthCheck')]);
});

it("tells Apollo's default fetcher from one that the user made in the same way", () => {
  const isDefault = (make) => hasDefaultFetcher(buildDataSource(make, { name: 'a', url }));
  const alike = new RemoteGraphQLDataSource().fetcher;
  class WithField extends RemoteGraphQLDataSource {
    fetcher = alike;
  }
  expect(isDefault(() => new RemoteGraphQLDataSource({ url }))).toBe(true);
  expect(isDefault(() => new RemoteGraphQLDataSource({ url, fetcher: alike }))).toBe(false);
  expect(isDefault(() => new WithField({ url }))).toBe(false);
  expect('fetcher' in RemoteGraphQLDataSource.prototype).toBe(false);
});

it('takes a marked request at the point where process would send it, and no other', async () => {
  const fetcher = vi.fn(async () => Response.json({ data: { by: 'fetcher' } }));
  const source = new RemoteGraphQLDataSource({ url, fetcher });
  expect(takeOverSending(source)).toBe(true);
  const dataFor = async (marks) => (await source.process({ request: { query: '{a}', ...marks }, context: {} })).data;
  expect(await dataFor({ [SEND]: async ({ http }) => ({ data: { by: http.url } }) })).toEqual({ by: url });
  expect(await dataFor({})).toEqual({ by: 'fetcher' });
  expect(takeOverSending(new RemoteGraphQLDataSource({ url, sendRequest() {} }))).toBe(false);
});

it('leaves process out only where it is all Apollo would run', () => {
  const isPlain = (options) => hasPlainProcess(new RemoteGraphQLDataSource({ url, ...options }));
  expect(RemoteGraphQLDataSource.prototype['respond']).toBeTypeOf('function');
  expect([{}, { apq: true }, { process() {} }, { respond() {} }].map(isPlain)).toEqual([true, false, false, false]);
});

it("reads a response with Apollo's code, and with the data source's hooks", async () => {
  const source = new RemoteGraphQLDataSource({ url, didEncounterError: vi.fn() });
  const request = { query: '{a}', http: { method: 'POST', url, headers: new Headers() } };
  const sending = sendAsApollo(source, request, {}, async () => new Response('No.', { status: 401 }));
  await expect(sending).rejects.toMatchObject({ extensions: { code: 'UNAUTHENTICATED' } });
  expect(source.didEncounterError).toHaveBeenCalledOnce();
});
