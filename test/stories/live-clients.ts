import { ApolloClient, HttpLink, InMemoryCache } from '@apollo/client';
import { Defer20220824Handler, GraphQL17Alpha9Handler } from '@apollo/client/incremental';
import { Client, fetchExchange } from '@urql/core';
import { parse } from 'graphql';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWsClient } from 'graphql-ws';
import { WebSocket } from 'ws';

/** Runs an operation, and calls `take` with the data so far or with an error, until the returned function is called. */
export type Watch = (url: string, query: string, token: string, take: (dataOrError: unknown) => void) => () => void;

const bearer = (token: string) => ({ authorization: `Bearer ${token}` });

const sinkFor = (take: (value: unknown) => void) => ({
  next: ({ data, errors }: { data?: unknown; errors?: unknown }) => take(errors ?? data),
  error: take,
  complete() {},
});

const graphqlWs: Watch = (url, query, token, take) => {
  const options = { url: url.replace('http', 'ws'), webSocketImpl: WebSocket, connectionParams: bearer(token) };
  return createWsClient(options).subscribe({ query }, sinkFor(take));
};

const graphqlSse: Watch = (url, query, token, take) =>
  createSseClient({ url, headers: bearer(token) }).subscribe({ query }, sinkFor(take));

const apolloWith =
  (Handler: typeof Defer20220824Handler | typeof GraphQL17Alpha9Handler): Watch =>
  (uri, query, token, take) => {
    const link = new HttpLink({ uri, headers: bearer(token) });
    const client = new ApolloClient({ link, cache: new InMemoryCache(), incrementalHandler: new Handler() });
    const next = ({ data, error }: { data?: unknown; error?: unknown }) => (error ?? data) && take(error ?? data);
    const watching = query.startsWith('subscription')
      ? client.subscribe({ query: parse(query) }).subscribe(next)
      : client.watchQuery({ query: parse(query) }).subscribe(next);
    return () => watching.unsubscribe();
  };

const urql: Watch = (url, query, token, take) => {
  const fetchOptions = { headers: bearer(token) };
  const client = new Client({ url, exchanges: [fetchExchange], fetchSubscriptions: true, fetchOptions });
  const source = query.startsWith('subscription') ? client.subscription(query, {}) : client.query(query, {});
  // urql merges later parts into the objects that it has already given out.
  return source.subscribe(({ data, error }) => take(error ?? structuredClone(data))).unsubscribe;
};

export const LIVE_CLIENTS = [
  { library: 'graphql-ws', watch: graphqlWs, takesParts: false },
  { library: 'graphql-sse', watch: graphqlSse, takesParts: false },
  { library: 'Apollo Client, deferSpec=20220824', watch: apolloWith(Defer20220824Handler), takesParts: true },
  { library: 'Apollo Client, incrementalSpec=v0.2', watch: apolloWith(GraphQL17Alpha9Handler), takesParts: true },
  { library: 'urql', watch: urql, takesParts: true },
];
