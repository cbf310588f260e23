import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { Client, fetchExchange } from '@urql/core';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWsClient } from 'graphql-ws';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

/** Real clients. Each subscribes, and calls `take` with every `{ data }` or `{ errors }` that it gets. */
const CLIENTS = {
  'graphql-ws': (url, query, headers, take, handshakeHeaders) => {
    const client = createWsClient({
      url: url.replace('http', 'ws'),
      webSocketImpl: class extends WebSocket {
        constructor(address, protocols) {
          super(address, protocols, { headers: handshakeHeaders });
        }
      },
      connectionParams: headers,
      retryAttempts: 0,
    });
    return client.subscribe({ query }, { next: take, error: (errors) => take({ errors }), complete() {} });
  },
  'graphql-sse': (url, query, headers, take) =>
    createSseClient({ url, headers, retryAttempts: 0 }).subscribe(
      { query },
      { next: take, error: (errors) => take({ errors }), complete() {} },
    ),
  'Apollo Client': (url, query, headers, take) => {
    const client = new ApolloClient({ link: new HttpLink({ uri: url, headers }), cache: new InMemoryCache() });
    const subscription = client
      .subscribe({ query: gql(query), fetchPolicy: 'no-cache' })
      .subscribe(({ data, error }) => take(error ? { errors: error.errors } : { data }));
    return () => subscription.unsubscribe();
  },
  urql: (url, query, headers, take) =>
    new Client({ url, exchanges: [fetchExchange], fetchSubscriptions: true, fetchOptions: { headers } })
      .subscription(query, {})
      .subscribe(({ data, error }) => take(error ? { errors: error.graphQLErrors } : { data })).unsubscribe,
};

export const CLIENT_NAMES = Object.keys(CLIENTS);

export function subscribe(url, query, { client = 'graphql-ws', headers = {}, handshakeHeaders = {} } = {}) {
  const received = [];
  const leave = CLIENTS[client](url, query, headers, (result) => received.push(result), handshakeHeaders);
  onTestFinished(() => leave());
  return { received, leave };
}
