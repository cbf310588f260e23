/* eslint @typescript-eslint/no-require-imports: off -- This app is CommonJS on purpose. */
const { once } = require('node:events');
const { createServer } = require('node:http');
const { ApolloServer } = require('@apollo/server');
const { ApolloServerPluginDrainHttpServer } = require('@apollo/server/plugin/drainHttpServer');
const { expressMiddleware } = require('@as-integrations/express5');
const express = require('express');
const { contextOf, gatewayOptions, serverOptions } = require('./gateway-options.cjs');

exports.start = async (from, name, subgraphs) => {
  const library = require(from);
  const app = express();
  const httpServer = createServer(app);
  const server = new ApolloServer({
    ...serverOptions(),
    gateway: new library[name](gatewayOptions(library, subgraphs)),
  });
  server.addPlugin(ApolloServerPluginDrainHttpServer({ httpServer }));
  await server.start();
  app.use(
    '/graphql',
    express.json(),
    expressMiddleware(server, { context: async ({ req }) => contextOf(req.headers) }),
  );
  await once(httpServer.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${httpServer.address().port}/graphql`;
  return { send: (search, init) => fetch(url + search, init), stop: () => server.stop() };
};
