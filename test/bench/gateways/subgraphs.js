import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { composeOrThrow } from '@braid/composition';
import { execute, parse } from 'graphql';
import { readMessages } from '../harness/messages.js';
import { scratchFolder } from '../harness/processes.js';
import { SUBGRAPHS } from './graph.js';

const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key", "@external", "@provides", "@requires", "@shareable"])\n';
const MAX_REPLIES_KEPT = 50_000;

/** Starts the subgraphs in this process. Each runs a request once, and answers it from memory after that. */
export async function startSubgraphs() {
  let requests = 0;
  const started = [];
  for (const [name, { sdl, resolvers }] of Object.entries(SUBGRAPHS)) {
    const schema = buildSubgraphSchema({ typeDefs: parse(LINK + sdl), resolvers });
    const replies = new Map();
    const server = createServer({ noDelay: true }, (socket) => {
      socket.on('error', () => {});
      readMessages(socket, async (_head, body) => {
        requests++;
        const key = body.latin1Slice();
        if (replies.size > MAX_REPLIES_KEPT) replies.clear();
        let bytes = replies.get(key);
        if (!bytes) replies.set(key, (bytes = await reply(schema, JSON.parse(body))));
        socket.write(bytes);
      });
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    started.push({ name, sdl: LINK + sdl, url: `http://127.0.0.1:${server.address().port}/graphql`, server });
  }

  const { supergraph } = composeOrThrow(started);
  const file = join(scratchFolder(), 'supergraph.graphql');
  writeFileSync(file, supergraph);
  return {
    supergraph,
    file,
    each: started,
    requests: () => requests,
    stop: () => started.forEach(({ server }) => server.close()),
  };
}

async function reply(schema, { query, variables }) {
  const json = JSON.stringify(await execute({ schema, document: parse(query), variableValues: variables }));
  const head = `HTTP/1.1 200 OK\r\ncontent-type: application/json\r\ncontent-length: ${Buffer.byteLength(json)}\r\nconnection: keep-alive\r\nkeep-alive: timeout=600`;
  return Buffer.from(`${head}\r\n\r\n${json}`);
}
