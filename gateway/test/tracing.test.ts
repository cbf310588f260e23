import { createServer } from 'node:http';
import { listen } from '@braid/runtime';
import { expect, it, onTestFinished } from 'vitest';
import { startGraph } from './support/graph.js';
import { recordingLogger } from './support/log.js';
import { shop } from './support/shop.js';

const TRACE_ID = 'a'.repeat(32);
const CLIENT = { traceparent: `00-${TRACE_ID}-${'b'.repeat(16)}-01`, tracestate: 'dd=s:1,congo=t61' };

async function collector(status = 200) {
  const server = createServer((_, response) => response.writeHead(status).end('{}'));
  const { origin, drain } = await listen(server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => drain(0));
  return { endpoint: origin };
}

it.each([[['authorization']], [['traceparent', 'tracestate']], [['*']]])(
  "sends its own traceparent and the client's tracestate, once each, when it forwards %j",
  async (forward) => {
    const settings = { tracing: await collector(), headers: { forward } };
    const { query, reviews } = await startGraph(shop().definitions, settings);
    await query('{ reviewCount }', {}, CLIENT);
    const { traceparent, tracestate } = reviews.requests[0].headers;
    expect(traceparent).toMatch(new RegExp(`^00-${TRACE_ID}-(?!b{16})[0-9a-f]{16}-01$`));
    expect(tracestate).toBe(CLIENT.tracestate);
  },
);

it("forwards the client's trace headers as they are when it does not trace", async () => {
  const { query, reviews } = await startGraph(shop().definitions, { headers: { forward: ['trace*'] } });
  await query('{ reviewCount }', {}, CLIENT);
  expect(reviews.requests[0].headers).toMatchObject(CLIENT);
});

it('logs a collector that rejects its spans', async () => {
  const { logger, lines } = recordingLogger();
  const { query, gateway } = await startGraph(shop().definitions, { tracing: await collector(401) }, { logger });
  await query('{ reviewCount }');
  await gateway.stop();
  expect(lines).toContainEqual(expect.objectContaining({ msg: 'could not export traces', code: 401 }));
});
