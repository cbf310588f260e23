import { describe, expect, it, vi } from 'vitest';
import { faults, startGraph } from './support/graph.js';
import { shop } from './support/shop.js';

const USER = 'query ($id: ID!) { user(id: $id) { name } }';
const ADA = { data: { user: { name: 'Ada' } } };
const OPEN = ['SUBGRAPH_CIRCUIT_OPEN user'];
const isProbe = ({ query }) => query === '{__typename}';
const from = (client) => ({ 'x-forwarded-for': `192.0.2.${client}` });

/** A graph whose users subgraph does `fail` to the requests that `failsOn` picks. */
async function failingGraph(fail, failsOn, { timeoutMs = 30_000, openMs = 600_000 } = {}) {
  const graph = await startGraph(shop().definitions, {
    trustedProxies: ['127.0.0.1'],
    fetch: { retries: 0, timeoutMs, breaker: { failures: 3, openMs } },
  });
  graph.users.intercept = (request, response, answer) => (failsOn(request) ? fail(response) : answer());
  return { ...graph, ask: (id, headers) => graph.query(USER, { id }, headers) };
}

const status500 = (response) => response.writeHead(500).end('Internal Server Error');

describe.each([
  ['500s', status500, 'SUBGRAPH_UNAVAILABLE user', {}],
  ['closed sockets', (response) => response.destroy(), 'SUBGRAPH_UNAVAILABLE user', {}],
  ['timeouts', () => {}, 'SUBGRAPH_TIMEOUT user', { timeoutMs: 1000 }],
])('with %s', (_, fail, fault, settings) => {
  it.each([
    ['at an address of its own', () => from(1)],
    ['that cannot be told from the others', () => ({})],
    ['with a new token each time', (at) => ({ authorization: `Bearer ${at}` })],
  ])('a client %s does not open the breaker for others', async (_, headersOf) => {
    const { ask } = await failingGraph(fail, ({ body }) => body.includes('bad'), settings);
    const replies = await Promise.all([1, 2, 3, 4, 5].map((at) => ask(`bad${at}`, headersOf(at))));
    expect(replies.flatMap(faults)).toEqual(Array(5).fill(fault));
    expect(await ask('u1')).toEqual(ADA);
  });

  it('the breaker opens for a subgraph that answers nobody, even with one anonymous client', async () => {
    const { ask, users } = await failingGraph(fail, () => true, settings);
    await Promise.all(['a', 'b', 'c'].map((id) => ask(id)));
    let serial = 0;
    await vi.waitFor(async () => expect(faults(await ask(`new${serial++}`))).toEqual(OPEN), 20_000);

    const sent = users.requests.length;
    expect(faults(await ask('u1', from(9)))).toEqual(OPEN);
    expect(users.requests).toHaveLength(sent);
  });
});

it("holds back a request that keeps failing, and probes without any client's headers", async () => {
  const { ask, users } = await failingGraph(status500, ({ body }) => body.includes('bad'));
  for (let sent = 0; sent < 3; sent++) await ask('bad');
  expect(faults(await ask('bad'))).toEqual(OPEN);
  expect(users.requests).toHaveLength(3);

  expect(await ask('u1', { authorization: 'Bearer ada' })).toEqual(ADA);
  await vi.waitFor(
    () => expect(users.requests.filter(isProbe).map(({ headers }) => headers.authorization)).toEqual([undefined]),
    20_000,
  );
});

it('opens for a subgraph that answers the probe and fails every client', async () => {
  const { ask } = await failingGraph(status500, (request) => !isProbe(request));
  for (const client of [1, 2, 3]) await ask('u1', from(client));
  expect(faults(await ask('u1', from(4)))).toEqual(OPEN);
});

it('closes after an outage, though one client goes on sending what fails', async () => {
  let isDown = true;
  const { ask } = await failingGraph(status500, ({ body }) => isDown || body.includes('bad'), { openMs: 100 });
  for (const client of [1, 2, 3]) await ask('u1', from(client));
  isDown = false;

  let isOver = false;
  const failing = (async () => {
    for (let serial = 0; !isOver; serial++) await ask(`bad${serial}`, from(1));
  })();
  await vi.waitFor(async () => expect(await ask('u1', from(2))).toEqual(ADA), 20_000).finally(() => (isOver = true));
  await failing;
});

describe('a subgraph that throws at any request without a good token, and so at the probe', () => {
  const GOOD = { authorization: 'Bearer good', ...from(2) };
  const lacksToken = ({ headers }) => headers.authorization !== GOOD.authorization;

  /** Sends new requests with those tokens in turn, until one is held back. */
  async function failUntilHeldBack(ask, tokens) {
    let serial = 0;
    const next = () => ask(`bad${serial}`, { authorization: tokens[serial++ % tokens.length], ...from(1) });
    await vi.waitFor(async () => expect(faults(await next())).toEqual(OPEN), { timeout: 20_000, interval: 5 });
  }

  it('stays open to others while a client with a bad token is held back', async () => {
    const { ask } = await failingGraph(status500, lacksToken);
    await failUntilHeldBack(ask, ['Bearer bad']);
    expect(await ask('u1', GOOD)).toEqual(ADA);
  });

  it('is left alone when it fails two tokens as well', async () => {
    const { ask } = await failingGraph(status500, () => true);
    await failUntilHeldBack(ask, ['Bearer a', 'Bearer b']);
    expect(faults(await ask('u1', GOOD))).toEqual(OPEN);
  });

  it('is not judged by the probe again, once it has answered a client in spite of it', async () => {
    const { ask } = await failingGraph(status500, lacksToken, { openMs: 100 });
    await failUntilHeldBack(ask, ['Bearer a', 'Bearer b']);
    await vi.waitFor(async () => expect(await ask('u1', GOOD)).toEqual(ADA), 20_000);

    for (let serial = 0; serial < 20; serial++) {
      const reply = await ask('bad', { authorization: `Bearer ${serial}`, ...from(1) });
      expect(faults(reply)).toEqual(['SUBGRAPH_UNAVAILABLE user']);
    }
    expect(await ask('u1', GOOD)).toEqual(ADA);
  });
});
