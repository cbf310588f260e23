import { GraphQLError } from 'graphql';
import { expect, it, vi } from 'vitest';
import { scratchFile } from './support/files.js';
import { faults, startGraph } from './support/graph.js';
import { shop } from './support/shop.js';
import { subscribe } from './support/subscribers.js';

it("runs a plugin from the config in Apollo Server's pipeline", async () => {
  const plugin = scratchFile(
    'plugin.mjs',
    `export default { requestDidStart: async () => ({ async willSendResponse({ request, response, operationName, errors }) {
      response.http.headers.set('x-seen', operationName + ' ' + request.http.headers.get('x-from') + ' ' + errors?.length);
      response.body.singleResult.extensions = { stamped: true };
    } }) };`,
  );
  const { post, users } = await startGraph(shop().definitions, { plugins: [plugin] });
  await users.stop();

  const reply = await post({ query: 'query Count { reviewCount whoAmI }' }, { 'x-from': 'test' });
  expect(reply.headers.get('x-seen')).toBe('Count test 1');
  expect(await reply.json()).toMatchObject({
    data: { reviewCount: 3, whoAmI: null },
    errors: [{ path: ['whoAmI'], locations: [{ line: 1, column: 27 }], extensions: { code: 'SUBGRAPH_UNAVAILABLE' } }],
    extensions: { stamped: true },
  });

  const invalid = await post({ query: '{ nothing }' }, { 'x-from': 'test' });
  expect([invalid.status, invalid.headers.get('x-seen')]).toEqual([200, 'undefined test 1']);
  expect(faults(await invalid.json())).toEqual(['GRAPHQL_VALIDATION_FAILED']);
});

it('survives a plugin that sets a header which cannot be sent', async () => {
  const willSendResponse = async ({ response }) => void response.http.headers.set('x-user', '李');
  const { query } = await startGraph(
    shop().definitions,
    {},
    { plugins: [{ requestDidStart: async () => ({ willSendResponse }) }] },
  );
  expect(faults(await query('{ reviewCount }'))).toEqual(['INTERNAL_SERVER_ERROR']);
});

it('lets a plugin refuse a query or a subscription before anything is fetched', async () => {
  const refusal = new GraphQLError('Closed.', { extensions: { code: 'CLOSED', http: { status: 403 } } });
  const plugins = [{ requestDidStart: async () => ({ didResolveOperation: () => Promise.reject(refusal) }) }];
  const { url, post, reviews, products } = await startGraph(shop().definitions, {}, { plugins });

  const reply = await post({ query: '{ reviewCount }' });
  expect([reply.status, faults(await reply.json())]).toEqual([403, ['CLOSED']]);
  const { received } = subscribe(url, 'subscription { renamed { id } }');
  await vi.waitFor(() => expect(received.flatMap(faults)).toEqual(['CLOSED']), 20_000);
  expect([reviews.requests.length, products.sockets.clients.size]).toEqual([0, 0]);
});
