import { SHOP_QUERY, SHOP_SUBGRAPHS } from './shop.js';

const USERS = 997;
const POSTS = 5003;
const TEXT = 'A gateway plans a query across services, and joins what they return. ';

const WIDE_TEXT = 'Zoë wrote: "Ça marche très bien."\nПлан готов. 東京の桜が咲きました 🌸\tSee C:\\notes. ';
/** Posts and comments from this id on have text outside ASCII, and characters that JSON escapes. */
const FIRST_WIDE_ID = 1_000_000;
const textOf = (id) => (id >= FIRST_WIDE_ID ? WIDE_TEXT : TEXT);

const user = (id) => ({ id: `${id}`, username: `user${id}`, name: `User Number ${id}` });
const post = (id) => ({
  id: `${id}`,
  title: `The title of post ${id}`,
  excerpt: textOf(id).repeat(2),
  likeCount: id % 89,
});
const comment = (id) => ({ id: `${id}`, body: `${textOf(id)}#${id}` });
const times = (length, make) => Array.from({ length }, (_, index) => make(index));

/** Subgraphs over generated data: three of a blog, and four of a shop. */
export const SUBGRAPHS = {
  users: {
    sdl: `type Query { user(id: ID!): User }
      type User @key(fields: "id") { id: ID!, username: String!, name: String!, mentor: User! }`,
    resolvers: {
      Query: { user: (_, { id }) => user(id) },
      User: { __resolveReference: ({ id }) => user(id), mentor: ({ id }) => user((id * 3 + 1) % USERS) },
    },
  },
  posts: {
    sdl: `type Query { post(id: ID!): Post, posts(first: Int!, after: Int!, wide: Boolean): [Post!]! }
      type Post @key(fields: "id") { id: ID!, title: String!, excerpt: String!, likeCount: Int!, author: User }
      type User @key(fields: "id") { id: ID!, posts(first: Int!): [Post!] }`,
    resolvers: {
      Query: {
        post: (_, { id }) => post(id),
        posts: (_, { first, after, wide }) =>
          times(first, (at) => post(((after * 20 + at) % POSTS) + (wide ? FIRST_WIDE_ID : 0))),
      },
      Post: { __resolveReference: ({ id }) => post(id), author: ({ id }) => user((id * 7) % USERS) },
      User: { posts: ({ id }, { first }) => times(first, (at) => post((id * 5 + at) % POSTS)) },
    },
  },
  comments: {
    sdl: `type Comment @key(fields: "id") { id: ID!, body: String!, author: User, post: Post }
      type Post @key(fields: "id") { id: ID!, comments(first: Int!): [Comment!] }
      type User @key(fields: "id") { id: ID! }`,
    resolvers: {
      Post: { comments: ({ id }, { first }) => times(first, (at) => comment(id * 5 + at)) },
      Comment: { author: ({ id }) => user((id * 13) % USERS), post: ({ id }) => post(Math.floor(id / 5)) },
    },
  },
  ...SHOP_SUBGRAPHS,
};

/** The same graph as one schema's data, from which graphql-js works out the right replies. */
export function resolveInOneSchema(source, args, _context, { parentType, fieldName }) {
  const resolver = Object.values(SUBGRAPHS).find(({ resolvers }) => resolvers[parentType.name]?.[fieldName]);
  return resolver ? resolver.resolvers[parentType.name][fieldName](source, args) : source[fieldName];
}

export const feedQuery = (args) => `query Feed($after: Int!) {
  posts(${args}, after: $after) {
    id title excerpt likeCount author { id name }
    comments(first: 5) { id body author { id name } }
  }
}`;

export const WORKLOADS = {
  lookup: {
    query: 'query Lookup($id: ID!) { post(id: $id) { id title author { id name } } }',
    variables: (turn) => ({ id: `${turn}` }),
  },
  feed: { query: feedQuery('first: 20'), variables: (turn) => ({ after: turn }) },
  // users, posts, comments, users, posts, comments: each fetch needs the one before.
  deep: {
    query: `query Deep($id: ID!) {
      user(id: $id) { name posts(first: 2) { title comments(first: 2) { body author {
        name mentor { name posts(first: 2) { title comments(first: 2) { body } } }
      } } } }
    }`,
    variables: (turn) => ({ id: `${turn}` }),
  },
  shop: { query: SHOP_QUERY, variables: (turn) => ({ page: turn }) },
};

/** Workloads of the race that differ from another only in their data. */
export const VARIATIONS = {
  repeated: { query: SHOP_QUERY, variables: () => ({ page: 1 }) },
  wide: { query: feedQuery('first: 20, wide: true'), variables: (turn) => ({ after: turn }) },
};
