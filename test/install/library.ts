import { readdir, readFile, stat, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { listen } from '@braid/runtime';
import { expect, onTestFinished } from 'vitest';
import { braid, braidServer } from '../support/braid-process.js';
import { postQuery } from '../support/post-query.js';

const TSC = createRequire(import.meta.url).resolve('typescript/bin/tsc');

/** An app that serves a graph by the handler and by the class. It is compiled as an ES module and as CommonJS. */
const appUsing = (name: string) => `
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { RemoteGraphQLDataSource, ApolloGateway } from '@apollo/gateway';
import { ApolloServer, type ApolloServerPlugin } from '@apollo/server';
import { GraphQLSchema } from 'graphql';
import { BraidGateway, createGateway, defineConfig } from '${name}';

const plugin: ApolloServerPlugin<{ user: string }> = { async requestDidStart() {} };
const config = defineConfig({
  supergraph: 'supergraph.graphql',
  context: ({ req }) => ({ user: String(req.headers.host) }),
  policies: { local: ({ user }) => user.startsWith('127.') },
  buildService: ({ url }) => new RemoteGraphQLDataSource({ url }),
  plugins: [plugin],
});
// @ts-expect-error A port is a number.
defineConfig({ port: '1' });
// @ts-expect-error The context has no role.
defineConfig({ context: () => ({ user: '' }), policies: { admin: ({ role }) => role } });

async function main() {
  const mounted = await createGateway(config);
  const server = createServer(mounted.handler).on('upgrade', mounted.upgrade);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const response = await fetch('http://127.0.0.1:' + (server.address() as AddressInfo).port + '/?query={hello}');
  const handler: unknown = await response.json();
  await mounted.stop();
  server.close();

  const gateway = new BraidGateway({ supergraphSdl: readFileSync('supergraph.graphql', 'utf8') });
  const apollo = new ApolloServer({ gateway });
  const { body } = await apollo.executeOperation({ query: '{ hello }' });
  const isShared = gateway instanceof ApolloGateway && gateway.schema instanceof GraphQLSchema;
  await apollo.stop();
  console.log(JSON.stringify({ handler, class: body.kind === 'single' && body.singleResult.data, isShared }));
}
void main();
`;

/** Uses the package that is installed in `cwd` as a command, by `import` and by `require`, with its types. */
export async function expectLibraryToWork(name: string, cwd: string): Promise<void> {
  const data = { hello: 'world' };
  const subgraph = await listen(
    createServer((_, response) => response.setHeader('content-type', 'application/json').end(JSON.stringify({ data }))),
    { host: '127.0.0.1', port: 0 },
  );
  onTestFinished(() => subgraph.drain(0));
  const files = {
    'hello.graphql': 'type Query { hello: String }',
    'supergraph.yaml': `subgraphs: { hello: { routing_url: "${subgraph.origin}", schema: { file: hello.graphql } } }`,
    'braid.config.mjs': `import { defineConfig } from '${name}';
      export default defineConfig({ supergraph: 'supergraph.graphql', port: 0 });`,
    'app.mts': appUsing(name),
    'app.cts': appUsing(name),
  };
  for (const [file, text] of Object.entries(files)) await writeFile(join(cwd, file), text);

  const env = { APOLLO_TELEMETRY_DISABLED: 'true' };
  const program = [join(cwd, 'node_modules/.bin/braid')];
  async function run(program: string[], ...args: string[]): Promise<string> {
    const { status, stdout, stderr } = await braid(args, { cwd, env, program });
    expect(status, stdout + stderr).toBe(0);
    return stdout;
  }
  const node = [process.execPath];
  const checks = ['--strict', '--module', 'node16', '--target', 'es2022', '--types', 'node'];
  const [supergraph] = await Promise.all([
    run(program, 'compose', 'supergraph.yaml'),
    run(node, TSC, ...checks, 'app.mts', 'app.cts'),
  ]);
  await writeFile(join(cwd, 'supergraph.graphql'), supergraph);

  const [command, ...outputs] = await Promise.all([
    braidServer(['gateway', '--config', 'braid.config.mjs'], { cwd, env, program }),
    run(node, 'app.mjs'),
    run(node, 'app.cjs'),
  ]);
  onTestFinished(async () => void (await command.stop()));
  expect(await postQuery(command.url, '{ hello }')).toEqual({ data });
  for (const output of outputs) expect(JSON.parse(output)).toEqual({ handler: { data }, class: data, isShared: true });
}

/** The packages that are installed in `cwd`, and the bytes of their files. */
export async function installedIn(cwd: string): Promise<{ names: string[]; bytes: number }> {
  const { packages } = JSON.parse(await readFile(join(cwd, 'node_modules/.package-lock.json'), 'utf8'));
  const entries = await readdir(join(cwd, 'node_modules'), { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile());
  const sizes = await Promise.all(files.map(async ({ parentPath, name }) => (await stat(join(parentPath, name))).size));
  return {
    names: Object.keys(packages).map((path) => path.split('node_modules/').at(-1)!),
    bytes: sizes.reduce((sum, size) => sum + size, 0),
  };
}
