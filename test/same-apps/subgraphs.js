import { once } from 'node:events';
import { createServer } from 'node:http';
import { ApolloServer } from '@apollo/server';
import { ApolloServerPluginInlineTrace } from '@apollo/server/plugin/inlineTrace';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { expressMiddleware } from '@as-integrations/express5';
import express from 'express';
import { GraphQLError, parse } from 'graphql';

const PREAMBLE = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@external", "@requires"])
  enum CacheControlScope { PUBLIC PRIVATE }
  directive @cacheControl(maxAge: Int, scope: CacheControlScope) on FIELD_DEFINITION | OBJECT\n`;

const USERS = { 1: 'Ada', 2: 'Bo' };
const BOOKS = [
  { id: 'b1', title: 'Emma', pages: 474, author: { id: '1' } },
  { id: 'b2', title: 'Persuasion', pages: 249, author: { id: '2' } },
  { id: 'b3', title: 'Sanditon', pages: 120, author: { id: '2' } },
];

const fail = (message, extensions) => Promise.reject(new GraphQLError(message, { extensions }));

const DEFINITIONS = {
  users: {
    sdl: `type Query { me: User @cacheControl(maxAge: 30, scope: PRIVATE), headers: [String!]!, agent: String }
      type Mutation { signIn(id: ID!): User }
      type User @key(fields: "id") @cacheControl(maxAge: 60) { id: ID!, name: String!, email: String }`,
    resolvers: {
      Query: {
        me: (_, __, { req }) => (req.headers['x-user-id'] ? { id: req.headers['x-user-id'] } : null),
        agent: (_, __, { req }) => req.headers['user-agent'],
        headers: (_, __, { req }) =>
          Object.entries(req.headers)
            .filter(([name]) => /^(x-|authorization|cookie|content-type|apollo|accept$)/.test(name))
            .map((pair) => pair.join(': '))
            .sort(),
      },
      Mutation: { signIn: (_, { id }, { res }) => (res.setHeader('set-cookie', `session=${id}; HttpOnly`), { id }) },
      User: {
        __resolveReference: ({ id }) => (id in USERS ? { id } : null),
        name: ({ id }) => USERS[id],
        email: ({ id }) => (id === '1' ? 'ada@example.com' : fail('That is private.', { code: 'FORBIDDEN', id })),
      },
    },
  },
  books: {
    sdl: `type Query {
        books(first: Int = 10): [Book!]! @cacheControl(maxAge: 120)
        search: [Result!]!, orphan: Book, broken: Int, mustWork: Int!
      }
      union Result = Book | User
      type Book @key(fields: "id") @cacheControl(maxAge: 120) { id: ID!, title: String!, pages: Int, author: User }
      type User @key(fields: "id") @cacheControl(maxAge: 120) { id: ID! }`,
    resolvers: {
      Query: {
        books: (_, { first }) => BOOKS.slice(0, first),
        search: () => [
          { __typename: 'Book', ...BOOKS[0] },
          { __typename: 'User', id: '2' },
        ],
        orphan: () => ({ ...BOOKS[0], author: { id: 'gone' } }),
        broken: () => Promise.reject(new Error('The shelf fell.')),
        mustWork: () => fail('It did not.', { code: 'OUT_OF_ORDER' }),
      },
    },
  },
  reviews: {
    sdl: `type Query { reviewCount: Int }
      type Book @key(fields: "id") { id: ID!, pages: Int @external, hours: Int @requires(fields: "pages") }`,
    resolvers: { Query: { reviewCount: () => 3 }, Book: { hours: ({ pages }) => Math.round(pages / 50) } },
  },
};

/** What a subgraph does in place of answering, by the `x-fault` header. */
const FAULTS = {
  401: (response) => response.status(401).type('text').send('Sign in.'),
  403: (response) => response.status(403).json({ errors: [{ message: 'Not yours.' }] }),
  503: (response) => response.status(503).type('html').send('<h1>Down</h1>'),
  page: (response) => response.type('html').send('<h1>Hello</h1>'),
  'no path': (response) =>
    response.json({ errors: [{ message: 'Busy.' }, { message: 'Very.', extensions: { a: 1 } }] }),
  'wrong type': (response) => response.json({ data: { reviewCount: 'three' } }),
};

/** Three subgraphs on Apollo Server. `reviews` misbehaves when a request has `x-fault`. */
export async function startSubgraphs() {
  const app = express().use(express.json());
  app.use('/reviews', (request, response, next) => (FAULTS[request.headers['x-fault']] ?? (() => next()))(response));
  const servers = [];
  for (const [name, { sdl, resolvers }] of Object.entries(DEFINITIONS)) {
    const server = new ApolloServer({
      schema: buildSubgraphSchema({ typeDefs: parse(PREAMBLE + sdl), resolvers }),
      plugins: [ApolloServerPluginInlineTrace()],
      includeStacktraceInErrorResponses: false,
    });
    await server.start();
    servers.push(server);
    app.use(`/${name}`, expressMiddleware(server, { context: async ({ req, res }) => ({ req, res }) }));
  }
  const http = createServer(app);
  await once(http.listen(0, '127.0.0.1'), 'listening');
  return {
    list: Object.keys(DEFINITIONS).map((name) => ({ name, url: `http://127.0.0.1:${http.address().port}/${name}` })),
    async stop() {
      await Promise.all(servers.map((server) => server.stop()));
      http.close().closeAllConnections();
    },
  };
}
