# The subgraphs of the example graph, in Rover's format. Schema paths are relative to this file.
federation_version: 2
subgraphs:
  products:
    routing_url: http://127.0.0.1:${env.PRODUCTS_PORT:-4301}/graphql
    schema:
      file: products.graphql
  reviews:
    routing_url: http://127.0.0.1:${env.REVIEWS_PORT:-4302}/graphql
    schema:
      file: reviews.graphql
