import type { Commands } from './terminal/dispatch.js';

/**
 * The commands that work on anyone's graph. They import no database, event bus or service, and are all that the package
 * braid-gateway has; packages/tooling/src/gateway-package.js lists their folders.
 */
export const GRAPH_COMMANDS: Commands = {
  gateway: {
    summary: 'Serve any Apollo Federation supergraph',
    load: async () => (await import('@braid/gateway')).runGatewayCommand,
  },
  compose: {
    summary: 'Compose a supergraph.yaml',
    load: async () => (await import('./supergraph/compose.js')).runCompose,
  },
  plan: {
    summary: 'Print the fetches that an operation needs',
    load: async () => (await import('./supergraph/plan.js')).runPlan,
  },
  check: {
    summary: 'Check a schema against the others and real traffic',
    load: async () => (await import('./registry/publish.js')).runCheck,
  },
  publish: {
    summary: "Publish a subgraph's schema",
    load: async () => (await import('./registry/publish.js')).runPublish,
  },
  'publish-all': {
    summary: 'Publish all of a supergraph.yaml as one version',
    load: async () => (await import('./registry/publish.js')).runPublishAll,
  },
  unpublish: {
    summary: 'Remove a subgraph from the supergraph',
    load: async () => (await import('./registry/publish.js')).runUnpublish,
  },
  history: {
    summary: "List the supergraph's versions",
    load: async () => (await import('./registry/versions.js')).runHistory,
  },
  rollback: {
    summary: 'Return to an earlier version',
    load: async () => (await import('./registry/versions.js')).runRollback,
  },
  contract: {
    summary: 'Create, list or remove the contracts that filter the API by @tag',
    load: async () => (await import('./registry/contract.js')).runContract,
  },
  token: {
    summary: 'Issue, list or revoke tokens for teams and gateways',
    load: async () => (await import('./registry/token.js')).runToken,
  },
};
