/* eslint @typescript-eslint/no-require-imports: off -- This app is CommonJS on purpose. */
require('reflect-metadata');
const { ApolloGatewayDriver } = require('@nestjs/apollo');
const { Module } = require('@nestjs/common');
const { NestFactory } = require('@nestjs/core');
const { GraphQLModule } = require('@nestjs/graphql');
const { contextOf, gatewayOptions, serverOptions } = require('./gateway-options.cjs');

exports.start = async (from, name, subgraphs) => {
  const library = require(from);

  // Nest's driver makes an ApolloGateway itself, so Braid needs this one. docs/move-from-apollo.md has the same.
  class BraidGatewayDriver extends ApolloGatewayDriver {
    start(options) {
      this.gateway = new library.BraidGateway(options.gateway);
      return super.start(options);
    }
    registerExpress(options) {
      return super.registerExpress({ ...options, gateway: this.gateway });
    }
  }

  const graphql = GraphQLModule.forRoot({
    driver: name === 'BraidGateway' ? BraidGatewayDriver : ApolloGatewayDriver,
    server: { ...serverOptions(), playground: false, context: ({ req }) => contextOf(req.headers) },
    gateway: gatewayOptions(library, subgraphs),
  });
  class AppModule {}
  Module({ imports: [graphql] })(AppModule);

  const app = await NestFactory.create(AppModule, { logger: false, abortOnError: false, forceCloseConnections: true });
  await app.listen(0, '127.0.0.1');
  const url = `${await app.getUrl()}/graphql`;
  return { send: (search, init) => fetch(url + search, init), stop: () => app.close() };
};
