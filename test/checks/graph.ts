import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { RegistryClient } from '@braid/registry-client';
import { listen } from '@braid/runtime';
import { graphql, parse } from 'graphql';
import { braid, braidServer, type Outcome, type RunningServer } from '../support/braid-process.js';
import { scratchFolder } from '../support/scratch-folder.js';

const ADMIN_TOKEN = 'for-this-test';

export const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9",
  import: ["@key", "@external", "@requires", "@override", "@tag", "@cost", "@listSize"])\n`;

export const POSTS = `${LINK}
type Query { posts(first: Int!): [Post] @listSize(slicingArguments: ["first"]), drafts: Int @tag(name: "internal") }
type Post @key(fields: "id") { id: ID!, title: String, author: User }
type User @key(fields: "id") { id: ID! @tag(name: "internal") }`;

export const USERS = `${LINK}type User @key(fields: "id") { id: ID!, name: String, initials: String }`;

const RESOLVERS = {
  posts: { Query: { posts: () => [{ id: '1', title: 'Hello', author: { id: '7' } }], drafts: () => 3 } },
  users: { User: { __resolveReference: () => ({ name: 'Ada', initials: 'A' }) } },
};

export interface TestGraph {
  readonly folder: string;
  readonly registryUrl: string;
  readonly registry: RegistryClient;
  write(name: string, text: string): Promise<void>;
  cli(line: string, env?: NodeJS.ProcessEnv): Promise<Outcome>;
  /** Runs `braid gateway` on the registry. It stops with the graph. */
  startGateway(flags?: string[], env?: NodeJS.ProcessEnv): Promise<RunningServer>;
  stop(): Promise<void>;
}

/** Two real subgraphs, published in a `braid registry`. */
export async function startGraph(): Promise<TestGraph> {
  const { path: cwd, remove } = await scratchFolder();
  const admin = { BRAID_ADMIN_TOKEN: ADMIN_TOKEN };
  const server = await braidServer(['registry', '--port', '0'], { cwd, env: admin });
  const registry = new RegistryClient(server.url, ADMIN_TOKEN);
  const subgraphs = await Promise.all([serve('posts', POSTS), serve('users', USERS)]);
  await registry.publish({ subgraphs: subgraphs.map(({ name, sdl, url }) => ({ name, sdl, url })) });

  const gateways: RunningServer[] = [];
  const environment = (env: NodeJS.ProcessEnv = admin) => ({ BRAID_REGISTRY_URL: server.url, ...env });
  return {
    folder: cwd,
    registryUrl: server.url,
    registry,
    write: (name, text) => writeFile(join(cwd, name), text),
    cli: (line, env) => braid(line.split(' '), { cwd, env: environment(env) }),
    async startGateway(flags = [], env) {
      gateways.push(await braidServer(['gateway', '--port', '0', ...flags], { cwd, env: environment(env) }));
      return gateways.at(-1)!;
    },
    async stop() {
      await Promise.all(gateways.map((gateway) => gateway.stop()));
      await Promise.all([server.stop(), ...subgraphs.map(({ drain }) => drain(0))]);
      await remove();
    },
  };
}

async function serve(name: keyof typeof RESOLVERS, sdl: string) {
  const schema = buildSubgraphSchema({ typeDefs: parse(sdl), resolvers: RESOLVERS[name] });
  const server = createServer(async (request, response) => {
    const { query, variables } = (await json(request)) as { query: string; variables: Record<string, unknown> };
    const result = await graphql({ schema, source: query, variableValues: variables });
    response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
  });
  const { origin, drain } = await listen(server, { host: '127.0.0.1', port: 0 });
  return { name, sdl, url: `${origin}/graphql`, drain };
}
