import { readFileSync } from 'node:fs';
import { ApolloServer } from '@apollo/server';
import * as disabled from '@apollo/server/plugin/disabled';
import { startStandaloneServer } from '@apollo/server/standalone';
import { buildSubgraphSchema } from '@apollo/subgraph';
import type { Logger } from '@braid/runtime';
import { parse } from 'graphql';
import type { Todo, TodoApiOptions } from './todo-api.js';
import { todoLoader, type TodoLoader } from './todo-loader.js';

export interface TodosOptions {
  readonly host: string;
  readonly port: number;
  readonly api: TodoApiOptions;
  readonly logger: Logger;
}

interface Context {
  readonly todos: TodoLoader;
}

const typeDefs = parse(readFileSync(new URL('../schema.graphql', import.meta.url), 'utf8'));

const resolvers = {
  User: { todos: ({ id }: { id: string }, _: unknown, { todos }: Context) => todos.load(String(id)) },
  Todo: { isDone: ({ completed }: Todo) => completed },
};

/** Starts a subgraph that adds `User.todos` from a REST API. It has no store, so it needs none of the kit. */
export async function startTodos({
  host,
  port,
  api,
  logger,
}: TodosOptions): Promise<{ url: string; stop(): Promise<void> }> {
  const server = new ApolloServer<Context>({
    schema: buildSubgraphSchema([{ typeDefs, resolvers }]),
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    // The landing page loads from a CDN, and the rest are for reports to Apollo.
    plugins: [
      disabled.ApolloServerPluginLandingPageDisabled(),
      disabled.ApolloServerPluginUsageReportingDisabled(),
      disabled.ApolloServerPluginSchemaReportingDisabled(),
      disabled.ApolloServerPluginInlineTraceDisabled(),
    ],
  });
  const context = async () => ({ todos: todoLoader(api, logger) });
  const { url } = await startStandaloneServer(server, { listen: { host, port }, context });
  return { url: `${url}graphql`, stop: () => server.stop() };
}
