// One graph, running: its strict subgraphs on a loopback port, and the gateway under test in front of them.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { Client } from 'undici';
import { Data } from './data.js';
import { OVERRIDE_LABELS } from './generate/index.js';
import { executeOnSingleSchema } from './single-schema.js';
import { StrictSubgraph } from './strict-subgraph.js';
import { findFault } from './verdict.js';

const TIMEOUT_MS = 60_000;

/** `braid` has the gateway's `startGateway` and `loadConfig`, and a `logger`. */
export async function deploy(graph, braid) {
  const subgraphs = new Map(graph.subgraphs.map((each) => [each.name, new StrictSubgraph(graph, each)]));
  let current;
  let requests = 0;

  const server = createServer(async (request, response) => {
    const body = await json(request).catch(() => undefined);
    // A fetch may outlive the operation that it was for. The forwarded header tells whose it is.
    if (!body || request.headers.authorization !== current.id) return response.end('{"data":null}');
    const name = request.url.slice(1);
    const answer = subgraphs.get(name).answer(body, current.data);
    const text = JSON.stringify(answer.response);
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

  async function post({ query, variables, defer }, id) {
    const { headers, body } = await client.request({
      path: pathname,
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        accept: defer ? `multipart/mixed;${defer},application/json` : 'application/json',
        authorization: id,
      },
      body: JSON.stringify({ query, variables }),
    });
    const text = await body.text();
    const isMultipart = headers['content-type'].startsWith('multipart/');
    return (isMultipart ? text.match(/^\{.*\}/gm) : [text]).map((part) => JSON.parse(part));
  }

  return {
    explain: ({ query, variables }) => gateway.explain({ query, variables }),

    /** Runs one operation. Gives its `fault`, if any, with the `expected` result, the `parts` and the `fetches`. */
    async check(operation) {
      const expected = executeOnSingleSchema(graph, operation);
      const data = new Data(operation);
      const { id, fetches, violations } = (current = { id: `Test ${requests++}`, data, fetches: [], violations: [] });
      let parts;
      try {
        parts = await post(operation, id);
      } catch (error) {
        return {
          fault: { kind: 'no response', message: error.message },
          expected: expected.result,
          parts: [],
          fetches,
        };
      }
      const fault = findFault(graph, operation, expected, { parts, violations, mutations: data.mutations });
      return { fault, expected: expected.result, parts, fetches };
    },

    async stop() {
      await client.destroy();
      await gateway.stop();
      closeSubgraphs();
    },
  };
}
