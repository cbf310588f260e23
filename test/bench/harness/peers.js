import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const GRAFBASE = '@grafbase/cli-x86_64-unknown-linux-musl';
const HAS_GRAFBASE = process.platform === 'linux' && process.arch === 'x64';
const PEERS = {
  ...(HAS_GRAFBASE && { [GRAFBASE]: '0.103.0' }),
  '@apollo/gateway': '2.14.4',
  '@apollo/server': '5.5.4',
  '@graphql-hive/gateway': '2.15.2',
  '@graphql-hive/router-runtime': '1.4.23',
  graphql: '16.15.0',
};

// Apollo's defaults, with the token passed on as Braid does. With POLL_MS, it follows the supergraph's file.
const STOCK_GATEWAY = `
import { readFileSync } from 'node:fs';
import { ApolloGateway, RemoteGraphQLDataSource } from '@apollo/gateway';
import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';

process.env.APOLLO_TELEMETRY_DISABLED = 'true';
const [supergraph, port] = process.argv.slice(2);
const willSendRequest = ({ request, context }) => {
  if (context.authorization) request.http.headers.set('authorization', context.authorization);
};
let sdl = readFileSync(supergraph, 'utf8');
const follow = async ({ update }) => {
  setInterval(() => {
    const next = readFileSync(supergraph, 'utf8');
    if (next !== sdl) update((sdl = next));
  }, Number(process.env.POLL_MS));
  return { supergraphSdl: sdl };
};
const gateway = new ApolloGateway({
  supergraphSdl: process.env.POLL_MS ? follow : sdl,
  buildService: ({ url }) => new RemoteGraphQLDataSource({ url, willSendRequest }),
});
await startStandaloneServer(new ApolloServer({ gateway }), {
  listen: { host: '127.0.0.1', port: Number(port) },
  context: async ({ req }) => ({ authorization: req.headers.authorization }),
});
`;

/** Installs the other gateways, once, outside the workspaces. Gives the Node arguments that start each, and Grafbase's program. */
export function installPeers() {
  const manifest = JSON.stringify({ private: true, type: 'module', dependencies: PEERS });
  const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache');
  const folder = join(cache, 'braid-bench', createHash('sha256').update(manifest).digest('hex').slice(0, 12));
  if (!existsSync(join(folder, 'stock.js'))) {
    console.log(`Installing the other gateways into ${folder}\n`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), manifest);
    execSync('npm install --ignore-scripts --legacy-peer-deps --loglevel=error', { cwd: folder, stdio: 'inherit' });
  }
  writeFileSync(join(folder, 'stock.js'), STOCK_GATEWAY);

  const hive = (supergraph, port) => [
    join(folder, 'node_modules/@graphql-hive/gateway/dist/bin.js'),
    ...['supergraph', supergraph, '--host', '127.0.0.1', '--port', String(port), '--fork', '1'],
  ];
  return {
    folder,
    stock: (supergraph, port) => [join(folder, 'stock.js'), supergraph, String(port)],
    hive,
    grafbase: HAS_GRAFBASE ? join(folder, 'node_modules', GRAFBASE, 'grafbase') : undefined,
  };
}
