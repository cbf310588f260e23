import { EventEmitter, on } from 'node:events';

/** A small graph of three subgraphs, with fresh data each time. Product p3 was made by a user who is gone. */
export function shop() {
  const users = [
    { id: 'u1', name: 'Ada', bio: null },
    { id: 'u2', name: 'Bo', bio: 'Hi' },
  ];
  const products = [
    { id: 'p1', title: 'Lamp', price: 10, maker: { id: 'u1' }, seller: { id: 'u2' } },
    { id: 'p2', title: 'Desk', price: 20, maker: { id: 'u1' }, seller: { id: 'u1' } },
    { id: 'p3', title: 'Rug', price: 30, maker: { id: 'gone' }, seller: { id: 'u2' } },
  ];
  const stars = { p1: 1, p2: 2, p3: 3 };
  const events = new EventEmitter();
  const product = (id) => products.find((each) => each.id === id);

  const definitions = {
    users: {
      sdl: `type Query { user(id: ID!): User, whoAmI: String }
        type User @key(fields: "id") { id: ID!, name: String!, bio: String, seenBy: String }`,
      resolvers: {
        Query: {
          user: (_, { id }) => users.find((each) => each.id === id),
          whoAmI: (_, __, { headers }) => headers.authorization,
        },
        User: {
          __resolveReference: ({ id }) => users.find((each) => each.id === id) ?? null,
          seenBy: (_, __, { headers }) => headers.authorization,
        },
      },
    },
    products: {
      sdl: `type Query { products(first: Int = 10): [Product!], product(id: ID!): Product }
        type Mutation { rename(id: ID!, title: String!): Product, mustFail: Int! }
        type Subscription { renamed(id: ID): Product }
        type Product @key(fields: "id") { id: ID!, title: String!, price: Int, maker: User, seller: User }
        type User @key(fields: "id") { id: ID! }`,
      resolvers: {
        Query: { products: (_, { first }) => products.slice(0, first), product: (_, { id }) => product(id) },
        Mutation: {
          rename: (_, { id, title }) => {
            events.emit('renamed', Object.assign(product(id), { title }));
            return product(id);
          },
          mustFail: () => Promise.reject(new Error('No.')),
        },
        Subscription: { renamed: { subscribe: () => on(events, 'renamed'), resolve: ([changed]) => changed } },
        Product: { __resolveReference: ({ id }) => product(id) },
      },
    },
    reviews: {
      sdl: `type Query { reviewCount: Int }
        type Mutation { star(id: ID!): Product }
        type Product @key(fields: "id") { id: ID!, stars: Int, rank: Int!, critic: User }
        type User @key(fields: "id") { id: ID! }`,
      resolvers: {
        Query: { reviewCount: () => 3 },
        Mutation: { star: (_, { id }) => (stars[id]++, { id }) },
        Product: { stars: ({ id }) => stars[id], rank: ({ id }) => stars[id], critic: () => ({ id: 'u2' }) },
      },
    },
  };
  return { definitions, events, product };
}
