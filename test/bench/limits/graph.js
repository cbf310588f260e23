import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { composeOrThrow } from '@braid/composition';
import { execute, parse } from 'graphql';
import { FRIENDS_SDL } from '../../../gateway/test/support/hostile.js';
import { scratchFolder } from '../harness/processes.js';
import { RIVALS_SDL } from './inputs.js';

const LINK = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@listSize"])\n';

const someone = () => ({ id: '1' });
const SUBGRAPHS = {
  friends: {
    sdl: LINK + FRIENDS_SDL,
    resolvers: {
      Query: { user: someone, users: (_, { first }) => Array.from({ length: first }, (_, id) => ({ id })) },
      User: { friend: someone, name: () => 'Ada' },
    },
  },
  rivals: { sdl: LINK + RIVALS_SDL, resolvers: { Mutation: { touch: someone }, User: { rival: someone } } },
};

/** Two subgraphs in this process, which run whatever they are sent, and the file of their supergraph. */
export async function startGraph() {
  const started = [];
  for (const [name, { sdl, resolvers }] of Object.entries(SUBGRAPHS)) {
    const schema = buildSubgraphSchema({ typeDefs: parse(sdl), resolvers });
    const answer = async ({ query, variables }) =>
      JSON.stringify(await execute({ schema, document: parse(query), variableValues: variables }));
    const server = createServer((request, response) =>
      json(request)
        .then(answer)
        .then(
          (body) => response.setHeader('content-type', 'application/json').end(body),
          () => response.destroy(),
        ),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    started.push({ name, sdl, url: `http://127.0.0.1:${server.address().port}/graphql`, server });
  }
  const file = join(scratchFolder(), 'supergraph.graphql');
  writeFileSync(file, composeOrThrow(started).supergraph);
  return { file, stop: () => started.forEach(({ server }) => server.close()) };
}
