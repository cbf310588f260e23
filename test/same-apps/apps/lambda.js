import { ApolloServer } from '@apollo/server';
import { handlers, startServerAndCreateLambdaHandler } from '@as-integrations/aws-lambda';
import { contextOf, gatewayOptions, serverOptions } from './gateway-options.cjs';

export async function start(from, name, subgraphs) {
  const library = await import(from);
  const server = new ApolloServer({
    ...serverOptions(),
    gateway: new library[name](gatewayOptions(library, subgraphs)),
  });
  const handler = startServerAndCreateLambdaHandler(server, handlers.createAPIGatewayProxyEventV2RequestHandler(), {
    context: async ({ event }) => contextOf(event.headers),
  });

  /** Calls the handler as API Gateway would. */
  async function send(search, { method, headers, body }) {
    const event = {
      version: '2.0',
      rawQueryString: search.slice(1),
      requestContext: { http: { method } },
      headers,
      body,
    };
    const result = await handler(event, {});
    return new Response(result.body, { status: result.statusCode, headers: result.headers });
  }
  return { send, stop: () => server.stop() };
}
