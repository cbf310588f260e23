import { ApolloServer, HeaderMap, type ApolloServerPlugin } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { Logger } from '@braid/runtime';
import type { Endpoint } from './endpoint.js';
import { maskResultError } from './mask-error.js';
import { readJsonBody } from './read-body.js';
import type { Transport } from './router.js';

/** Queries and mutations, through Apollo Server. */
export async function serveJson({
  schema,
  admit,
  logger,
}: Endpoint): Promise<{ handle: Transport; stop(): Promise<void> }> {
  const apollo = new ApolloServer<object>({
    schema,
    logger,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    persistedQueries: false,
    // No cookie is ever read, so a request that a web page forges is anonymous.
    csrfPrevention: false,
    plugins: [
      maskingPlugin(logger),
      // Left on, these would load from a CDN, report to Apollo, or put unmasked errors in a trace.
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginCacheControlDisabled(),
    ],
  });
  await apollo.start();

  const handle: Transport = async (request, response, credentials) => {
    const body = await readJsonBody(request);
    const { context } = await admit(credentials);
    const headers = new HeaderMap([['x-request-id', credentials.requestId]]);
    if (request.headers.accept) headers.set('accept', request.headers.accept);

    const search = /\?.*/.exec(request.url ?? '')?.[0] ?? '';
    const reply = await apollo.executeHTTPGraphQLRequest({
      httpGraphQLRequest: { method: request.method ?? 'GET', headers, search, body },
      context: async () => context,
    });
    if (reply.body.kind !== 'complete') throw new Error('Expected a whole reply, but got one in parts.');

    response.statusCode = reply.status ?? 200;
    response.setHeader('cache-control', 'no-store');
    for (const [name, value] of reply.headers) response.setHeader(name, value);
    response.end(reply.body.string);
  };
  return { handle, stop: () => apollo.stop() };
}

function maskingPlugin(logger: Logger): ApolloServerPlugin<object> {
  return {
    requestDidStart: async () => ({
      async willSendResponse({ errors, request, response: { body } }) {
        if (!errors || body.kind !== 'single') return;
        const requestId = request.http?.headers.get('x-request-id') ?? '';
        body.singleResult.errors = errors.map((error, index) => {
          const masked = maskResultError(error, requestId, logger);
          return (masked === error && body.singleResult.errors?.[index]) || masked.toJSON();
        });
      },
    }),
  };
}
