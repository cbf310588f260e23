// Serves the two subgraphs that supergraph.yaml names. They are plain Apollo Servers, and import nothing from Braid.
import { readFileSync } from 'node:fs';
import { ApolloServer } from '@apollo/server';
import * as disabled from '@apollo/server/plugin/disabled';
import { startStandaloneServer } from '@apollo/server/standalone';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { parse } from 'graphql';

const products = [
  { id: '1', name: 'Kettle' },
  { id: '2', name: 'Teapot' },
];

const reviews = [
  { productId: '1', stars: 5, body: 'Boils in a minute.' },
  { productId: '1', stars: 3, body: 'A little loud.' },
  { productId: '2', stars: 4, body: 'Pours without a drip.' },
];

const findProduct = (id) => products.find((product) => product.id === id);

await serve('products', process.env.PRODUCTS_PORT || 4301, {
  Query: { products: () => products, product: (_, { id }) => findProduct(id) },
  Product: { __resolveReference: ({ id }) => findProduct(id) },
});

await serve('reviews', process.env.REVIEWS_PORT || 4302, {
  Query: { reviews: () => reviews },
  Product: { reviews: ({ id }) => reviews.filter(({ productId }) => productId === id) },
  // This subgraph returns only the key. The gateway fetches the product's other fields from the products subgraph.
  Review: { product: ({ productId }) => ({ id: productId }) },
});

async function serve(name, port, resolvers) {
  const typeDefs = parse(readFileSync(new URL(`${name}.graphql`, import.meta.url), 'utf8'));
  const server = new ApolloServer({
    schema: buildSubgraphSchema([{ typeDefs, resolvers }]),
    // The landing page loads from a CDN, and the other three plugins are for reports to Apollo.
    plugins: [
      disabled.ApolloServerPluginLandingPageDisabled(),
      disabled.ApolloServerPluginUsageReportingDisabled(),
      disabled.ApolloServerPluginSchemaReportingDisabled(),
      disabled.ApolloServerPluginInlineTraceDisabled(),
    ],
  });
  const { url } = await startStandaloneServer(server, { listen: { host: '127.0.0.1', port: Number(port) } });
  console.log(`The ${name} subgraph is ready at ${url}graphql`);
}
