import { HOSTILE } from '../../../gateway/test/support/hostile.js';
import { BRAID, freePort, postQuery, startNode } from '../harness/processes.js';
import { printTable } from '../harness/report.js';
import { startGraph } from './graph.js';
import { WITHIN } from './inputs.js';

const HEAP_MEGABYTES = 256;
const REFUSAL_MS = 100;
const STALL_MS = 250;
const PATIENCE_MS = 15_000;
const STALL_PROBE = new URL('stall-probe.js', import.meta.url).href;

/** Input far past each limit, and just inside them, each sent once to a gateway with a small heap. Options: --only=TEXT */
export async function run({ only = '' }) {
  const graph = await startGraph();
  let gateway = await startGateway(graph.file);

  async function measure(inputs) {
    const results = [];
    for (const [name, body] of inputs.filter(([name]) => name.includes(only))) {
      results.push({ name, ...(await gateway.take(body)) });
      if (results.at(-1).servesNext) continue;
      await gateway.stop();
      gateway = await startGateway(graph.file);
    }
    if (results.length > 0) printTable(results.map(rowOf));
    return results;
  }

  const past = await measure(Object.entries(HOSTILE).map(([name, [body]]) => [name, body]));
  const within = await measure(Object.entries(WITHIN));
  await gateway.stop();
  graph.stop();

  const all = [...past, ...within];
  return [
    target(
      'each input past a limit is refused with its code',
      past,
      ({ name, outcome }) => outcome === HOSTILE[name][1],
    ),
    target(`each is refused within ${REFUSAL_MS} ms`, past, ({ ms }) => ms < REFUSAL_MS),
    target(
      'no input inside the limits is refused by one, or meets a fault',
      within,
      ({ outcome }) => !/LIMIT|TOO_|INTERNAL|no reply/.test(outcome),
    ),
    target(`no input holds the event loop for ${STALL_MS} ms`, all, ({ stallMs }) => stallMs < STALL_MS),
    target(`the next request is served, under a heap of ${HEAP_MEGABYTES} MB`, all, ({ servesNext }) => servesNext),
  ];
}

function target(text, results, holds) {
  const exceptions = results.filter((result) => !holds(result)).map(({ name }) => name);
  return {
    text: exceptions.length > 0 ? `${text}; not: ${exceptions.join('; ')}` : text,
    isMet: exceptions.length === 0,
  };
}

function rowOf({ name, outcome, ms, cpuMs, stallMs, servesNext }) {
  const whole = (value) => value?.toFixed(0) ?? '-';
  return {
    input: name,
    outcome,
    'reply ms': whole(ms),
    'CPU ms': whole(cpuMs),
    'longest stall ms': whole(stallMs),
    'next served': servesNext ? 'yes' : 'NO',
  };
}

async function startGateway(supergraph) {
  const [port, stallPort] = [await freePort(), await freePort()];
  const url = `http://127.0.0.1:${port}/graphql`;
  const node = startNode(
    [
      `--max-old-space-size=${HEAP_MEGABYTES}`,
      '--import',
      STALL_PROBE,
      BRAID,
      'gateway',
      '--supergraph',
      supergraph,
      '--port',
      `${port}`,
    ],
    { env: { STALL_PORT: `${stallPort}` } },
  );
  await node.serving(url);
  await postQuery(url, '{ user { rival { name } } }');

  const stall = async () => Number(await (await fetch(`http://127.0.0.1:${stallPort}`)).text());
  const post = async (body) => {
    const headers = { 'content-type': 'application/json', accept: 'application/json, multipart/mixed' };
    return (await fetch(url, { method: 'POST', headers, body, signal: AbortSignal.timeout(PATIENCE_MS) })).text();
  };

  return {
    stop: node.stop,
    async take(input) {
      const body = Buffer.from(typeof input === 'string' ? input : JSON.stringify(input));
      await stall();
      const [cpuBefore, began] = [await node.cpu(), performance.now()];
      const reply = await post(body).catch(() => undefined);
      const ms = performance.now() - began;
      const outcome = reply === undefined ? 'no reply' : (/"code":"(\w+)"/.exec(reply)?.[1] ?? 'answered');

      const next = await post('{"query":"{ user { id } }"}').catch(() => undefined);
      if (next !== '{"data":{"user":{"id":"1"}}}') return { outcome, ms, servesNext: false };
      return { outcome, ms, cpuMs: ((await node.cpu()) - cpuBefore) / 1000, stallMs: await stall(), servesNext: true };
    },
  };
}
