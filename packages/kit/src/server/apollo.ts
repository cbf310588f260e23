import { ApolloServer, type ApolloServerOptions, type ApolloServerPlugin } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
} from '@apollo/server/plugin/disabled';
import {
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { Logger } from '@braid/runtime';
import type { GraphQLSchema } from 'graphql';
import type { Executor } from './compiled-queries.js';

interface ApolloOptions {
  readonly schema: GraphQLSchema;
  /** Without one, Apollo Server runs graphql-js. */
  readonly executor: Executor | undefined;
  readonly plugin: ApolloServerPlugin<object>;
  readonly logger: Logger;
}

export async function startApollo({ schema, executor, plugin, logger }: ApolloOptions): Promise<ApolloServer<object>> {
  const apollo = new ApolloServer<object>({
    ...(executor ? { gateway: asGateway(executor, schema) } : { schema }),
    logger,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    persistedQueries: false,
    // No cookie is ever read, so a request that a web page forges is anonymous.
    csrfPrevention: false,
    plugins: [
      plugin,
      // Left on, these would load from a CDN, report to Apollo, or put unmasked errors in a trace.
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginCacheControlDisabled(),
    ],
  });
  await apollo.start();
  return apollo;
}

/** The `gateway` option is Apollo Server's one way to be given an executor. No gateway is made. */
function asGateway(executor: Executor, schema: GraphQLSchema): NonNullable<ApolloServerOptions<object>['gateway']> {
  let announce = (): void => {};
  return {
    onSchemaLoadOrUpdate(listener) {
      announce = () => listener({ apiSchema: schema, coreSupergraphSdl: '' });
      return () => {};
    },
    async load() {
      announce();
      return {
        executor: ({ queryHash: hash, document, request: { operationName, variables }, context }) =>
          executor({ hash, document, operationName, variables, context }),
      };
    },
    stop: async () => {},
  };
}
