import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import { contextOf, gatewayOptions, serverOptions } from './gateway-options.cjs';

export async function start(from, name, subgraphs) {
  const library = await import(from);
  const server = new ApolloServer({
    ...serverOptions(),
    gateway: new library[name](gatewayOptions(library, subgraphs)),
  });
  const { url } = await startStandaloneServer(server, {
    listen: { host: '127.0.0.1', port: 0 },
    context: async ({ req }) => contextOf(req.headers),
  });
  return { send: (search, init) => fetch(url + search, init), stop: () => server.stop() };
}
