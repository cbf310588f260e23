# Each schema is asked of the running subgraph, so the supergraph matches what is deployed.
federation_version: 2
subgraphs:
  users:
    schema:
      subgraph_url: http://users:4000/graphql
  posts:
    schema:
      subgraph_url: http://posts:4000/graphql
  comments:
    schema:
      subgraph_url: http://comments:4000/graphql
