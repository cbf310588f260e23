import { ApolloServer } from '@apollo/server';
import fastifyApollo from '@as-integrations/fastify';
import Fastify from 'fastify';
import { contextOf, gatewayOptions, serverOptions } from './gateway-options.cjs';

export async function start(from, name, subgraphs) {
  const library = await import(from);
  const server = new ApolloServer({
    ...serverOptions(),
    gateway: new library[name](gatewayOptions(library, subgraphs)),
  });
  await server.start();
  const app = Fastify({ forceCloseConnections: true });
  await app.register(fastifyApollo(server), { context: async (request) => contextOf(request.headers) });
  const origin = await app.listen({ host: '127.0.0.1', port: 0 });
  return {
    send: (search, init) => fetch(`${origin}/graphql${search}`, init),
    stop: () => Promise.all([app.close(), server.stop()]),
  };
}
