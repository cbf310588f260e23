// One graph, running: its strict subgraphs on a loopback port, and the gateway under test in front of them.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { Client } from 'undici';
import { Data } from './data.js';
import { OVERRIDE_LABELS } from './generate/index.js';
import { executeOnSingleSchema } from './single-schema.js';
import { StrictSubgraph } from './strict-subgraph.js';
import { findFault } from './verdict.js';

const TIMEOUT_MS = 60_000;
/** Most values have a `#`. The subgraphs write it as an escape, which only the fast path passes on as it is. */
const ESCAPED_HASH = '\\u0023';

/** `braid` has the gateway's `startGateway` and `loadConfig`, and a `logger`. */
export async function deploy(graph, braid) {
  const subgraphs = new Map(graph.subgraphs.map((each) => [each.name, new StrictSubgraph(graph, each)]));
  let current;
  let requests = 0;

  const server = createServer(async (request, response) => {
    const sent = await readText(request).catch(() => undefined);
    // A fetch may outlive the operation that it was for. The forwarded header tells whose it is.
    if (!sent || request.headers.authorization !== current.id) return response.end('{"data":null}');
    const name = request.url.slice(1);
    const known = current.earlier?.get(name + sent);
    if (known) return response.setHeader('content-type', 'application/json').end(known);
    const body = JSON.parse(sent);
    const answer = subgraphs.get(name).answer(body, current.data);
    const text = JSON.stringify(answer.response).replaceAll('#', ESCAPED_HASH);
    current.answers.set(name + sent, text);
    current.fetches.push({ subgraph: name, ...body, response: text });
    current.violations.push(
      ...answer.violations.map(({ kind, message }) => ({ kind, message: `In ${name}, ${message}` })),
    );
    response.setHeader('content-type', 'application/json').end(text);
  });
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const closeSubgraphs = () => server.close().closeAllConnections();

  const urlOf = (name) => `http://127.0.0.1:${server.address().port}/${name}`;
  const flags = {
    port: 0,
    subgraphs: Object.fromEntries([...subgraphs.keys()].map((name) => [name, { url: urlOf(name) }])),
    overrideLabels: [...OVERRIDE_LABELS]
      .filter(([label, isOn]) => isOn && !label.includes('('))
      .map(([label]) => label),
    limits: { cost: Number.MAX_SAFE_INTEGER },
    fetch: { timeoutMs: TIMEOUT_MS },
  };
  let gateway;
  try {
    const config = await braid.loadConfig({ env: {}, flags });
    gateway = await braid.startGateway({ supergraph: graph.supergraph, config, logger: braid.logger });
  } catch (error) {
    closeSubgraphs();
    throw error;
  }
  const { origin, pathname } = new URL(gateway.url);
  const client = new Client(origin, { headersTimeout: TIMEOUT_MS, bodyTimeout: TIMEOUT_MS });

  async function post({ query, variables, defer }, id, inBatch = false) {
    const { headers, body } = await client.request({
      path: pathname,
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        accept: defer ? `multipart/mixed;${defer},application/json` : 'application/json',
        authorization: id,
      },
      body: JSON.stringify(inBatch ? [{ query, variables }] : { query, variables }),
    });
    const text = await body.text();
    const isMultipart = headers['content-type'].startsWith('multipart/');
    const parts = (isMultipart ? text.match(/^\{.*\}/gm) : [text]).flatMap((part) => JSON.parse(part));
    return { parts, isSpliced: text.includes(ESCAPED_HASH) };
  }

  /** A query in a batch always takes the general path. The subgraphs answer from memory where they can. */
  async function compareWithGeneralPath(operation, [result], { data, answers }) {
    const { id } = (current = {
      id: `Test ${requests++}`,
      data,
      fetches: [],
      violations: [],
      answers,
      earlier: answers,
    });
    const [general] = (await post(operation, id, true)).parts;
    // Under a progressive override each request draws its own plan, and another subgraph's errors may come back.
    const isDrawn = /percent\((?!0\)|100\))/.test(graph.supergraph);
    const [ours, theirs] = [result, general].map(({ data, errors = [] }) =>
      JSON.stringify([data, isDrawn ? [] : errors.map((error) => JSON.stringify(error)).sort()]),
    );
    return ours === theirs ? undefined : { kind: 'the two paths differ', message: `The general path gave ${theirs}` };
  }

  return {
    explain: ({ query, variables }) => gateway.explain({ query, variables }),

    /** Runs one operation. Gives its `fault`, if any, with the `expected` result, the `parts` and the `fetches`. */
    async check(operation) {
      const expected = executeOnSingleSchema(graph, operation);
      const data = new Data(operation);
      const first = (current = { id: `Test ${requests++}`, data, fetches: [], violations: [], answers: new Map() });
      const { id, fetches, violations } = first;
      let parts, isSpliced;
      try {
        ({ parts, isSpliced } = await post(operation, id));
      } catch (error) {
        return {
          fault: { kind: 'no response', message: error.message },
          expected: expected.result,
          parts: [],
          fetches,
        };
      }
      let fault = findFault(graph, operation, expected, { parts, violations, mutations: data.mutations });
      if (operation.kind === 'query' && !operation.defer)
        fault ??= await compareWithGeneralPath(operation, parts, first);
      return { fault, expected: expected.result, parts, fetches, isSpliced };
    },

    async stop() {
      await client.destroy();
      await gateway.stop();
      closeSubgraphs();
    },
  };
}
