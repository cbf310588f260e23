import { ApolloClient, HttpLink, InMemoryCache } from '@apollo/client';
import { cacheExchange, Client, fetchExchange } from '@urql/core';
import { parse } from 'graphql';

/** What a story needs of a client library. */
export interface StoryClient {
  query<Data>(source: string, variables?: Record<string, unknown>): Promise<Data>;
  mutate<Data>(source: string, variables?: Record<string, unknown>): Promise<Data>;
}

const headersFor = (token?: string): Record<string, string> => (token ? { authorization: `Bearer ${token}` } : {});

function apollo(url: string, token?: string): StoryClient {
  const client = new ApolloClient({
    cache: new InMemoryCache(),
    link: new HttpLink({ uri: url, headers: headersFor(token) }),
  });
  return {
    query: async <Data>(source: string, variables = {}) =>
      (await client.query({ query: parse(source), variables, fetchPolicy: 'network-only' })).data as Data,
    mutate: async <Data>(source: string, variables = {}) =>
      (await client.mutate({ mutation: parse(source), variables })).data as Data,
  };
}

function urql(url: string, token?: string): StoryClient {
  const client = new Client({
    url,
    exchanges: [cacheExchange, fetchExchange],
    requestPolicy: 'network-only',
    fetchOptions: { headers: headersFor(token) },
  });
  const dataOf = ({ data, error }: { data?: unknown; error?: Error }) => (error ? Promise.reject(error) : data);
  return {
    query: async <Data>(source: string, variables = {}) => dataOf(await client.query(source, variables)) as Data,
    mutate: async <Data>(source: string, variables = {}) => dataOf(await client.mutation(source, variables)) as Data,
  };
}

/** Each on its own defaults: Apollo Client posts its queries, and urql sends them as GET. */
export const CLIENTS = [
  { library: 'Apollo Client', prefix: 'apollo', connect: apollo },
  { library: 'urql', prefix: 'urql', connect: urql },
];
