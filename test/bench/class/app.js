// One app, on the gateway class that the first argument names. Usage: node app.js CLASS SUPERGRAPH PORT
import { readFileSync } from 'node:fs';
import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';

process.env.APOLLO_TELEMETRY_DISABLED = 'true';
const [name, supergraph, port] = process.argv.slice(2);
const library = await import(name === 'BraidGateway' ? '@braid/gateway' : '@apollo/gateway');

class WithUser extends library.RemoteGraphQLDataSource {
  willSendRequest({ request, context }) {
    request.http.headers.set('x-user-id', context.userId);
  }
}

const gateway = new library[name]({
  supergraphSdl: readFileSync(supergraph, 'utf8'),
  buildService: ({ url }) => new WithUser({ url }),
});
await startStandaloneServer(new ApolloServer({ gateway }), {
  listen: { host: '127.0.0.1', port: Number(port) },
  context: async ({ req }) => ({ userId: req.headers['x-user-id'] ?? 'anonymous' }),
});
