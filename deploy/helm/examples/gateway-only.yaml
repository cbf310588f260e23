# The gateway alone, in front of subgraphs that already run. See docs/kubernetes.md.
gateway:
  image: registry.example.com/braid-gateway:0.2.0
  supergraph:
    configMap: { name: supergraph, key: supergraph.graphql }
