// The shape and sizes of the query in graphql-hive/graphql-gateways-benchmark: six users and five products, reviews of a
// few hundred bytes nested three deep, one @requires and one @provides. Each page has its own users and products.
const SENTENCE = 'It came on time, works as it says, and has lasted well so far. ';
const BODY_LENGTHS = [440, 290, 270, 140];
const REVIEWS_OF_PRODUCT = [4, 4, 1, 2, 0];
const SHOPPERS = 6;

const times = (length, make) => Array.from({ length }, (_, index) => make(index));
/** An id is its page and its place on the page, such as 3104 for the fifth of page 31. */
const idOf = (page, at) => `${page * 100 + at}`;
const pageOf = (id) => Math.floor(id / 100);

const shopper = (id) => ({ id, username: `shopper${id}`, name: `Shopper Number ${id}` });
const product = (upc) => ({ upc, name: `Item ${upc}`, price: 15 + ((upc * 433) % 1900), weight: 20 + (upc % 980) });
const review = (id) => ({ id, body: SENTENCE.repeat(7).slice(0, BODY_LENGTHS[id % 4]) });

export const SHOP_SUBGRAPHS = {
  accounts: {
    sdl: `type Query { shoppers(page: Int!): [Shopper] }
      type Shopper @key(fields: "id") { id: ID!, name: String, username: String @shareable }`,
    resolvers: {
      Query: { shoppers: (_, { page }) => times(SHOPPERS, (at) => shopper(idOf(page, at))) },
      Shopper: { __resolveReference: ({ id }) => shopper(id) },
    },
  },
  products: {
    sdl: `type Query { topProducts(page: Int!): [Product] }
      type Product @key(fields: "upc") { upc: String!, name: String, price: Int, weight: Int }`,
    resolvers: {
      Query: { topProducts: (_, { page }) => times(REVIEWS_OF_PRODUCT.length, (at) => product(idOf(page, at))) },
      Product: { __resolveReference: ({ upc }) => product(upc) },
    },
  },
  inventory: {
    sdl: `type Product @key(fields: "upc") {
      upc: String!, price: Int @external, weight: Int @external
      inStock: Boolean, shippingEstimate: Int @requires(fields: "price weight")
    }`,
    resolvers: {
      Product: {
        inStock: ({ upc }) => upc % 3 !== 0,
        shippingEstimate: ({ price, weight }) => (price > 1000 ? 0 : Math.floor(weight / 2)),
      },
    },
  },
  reviews: {
    sdl: `type Review @key(fields: "id") { id: ID!, body: String, product: Product, author: Shopper @provides(fields: "username") }
      type Shopper @key(fields: "id") { id: ID!, username: String @external, reviews: [Review] }
      type Product @key(fields: "upc") { upc: String!, reviews: [Review] }`,
    resolvers: {
      Review: {
        product: ({ id }) => product(idOf(pageOf(id), Math.floor((id % 100) / 4))),
        author: ({ id }) => shopper(idOf(pageOf(id), (id % 100) % SHOPPERS)),
      },
      Shopper: { reviews: ({ id }) => times(2, (at) => review(idOf(pageOf(id), (id % 100) + at))) },
      Product: {
        reviews: ({ upc }) =>
          times(REVIEWS_OF_PRODUCT[upc % 100], (at) => review(idOf(pageOf(upc), (upc % 100) * 4 + at))),
      },
    },
  },
};

export const SHOP_QUERY = `query Shop($page: Int!) {
    shoppers(page: $page) { ...Person reviews { ...Text product { ...Item reviews { ...WithAuthor } } } }
    topProducts(page: $page) { ...Item reviews { ...WithAuthor } }
  }
  fragment WithAuthor on Review { ...Text author { ...Person reviews { ...Text product { ...Item } } } }
  fragment Person on Shopper { id username name }
  fragment Text on Review { id body }
  fragment Item on Product { inStock name price shippingEstimate upc weight }`;
