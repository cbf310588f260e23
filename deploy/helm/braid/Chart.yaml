apiVersion: v2
name: braid
description: Braid's GraphQL federation gateway, its registry, and any list of subgraphs.
type: application
version: 0.1.0
# The pods stop with the kubelet's own sleep action, which is on by default from 1.30.
kubeVersion: '>=1.30.0-0'
