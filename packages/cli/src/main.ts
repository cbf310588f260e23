import { runProgram } from '@braid/runtime';
import { dispatch, type Commands } from './terminal/dispatch.js';

// The commands in supergraph/ and registry/ work on anyone's graph, and import no database, event bus or service.
// Those in stack/, transfer/ and scaffold/ are for the built-in services.
const COMMANDS: Commands = {
  up: {
    summary: 'Run every subgraph and the gateway in one process',
    load: async () => (await import('./stack/up.js')).runUp,
  },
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
  new: {
    summary: 'Make a new service',
    load: async () => (await import('./scaffold/new.js')).runNew,
  },
  registry: {
    summary: 'Run the registry and the console by themselves',
    load: async () => (await import('./stack/standalone-registry.js')).runRegistry,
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
  token: {
    summary: 'Issue, list or revoke tokens for teams and gateways',
    load: async () => (await import('./registry/token.js')).runToken,
  },
  grant: {
    summary: 'Give an account a role',
    load: async () => (await import('./stack/grant.js')).runGrant,
  },
  import: {
    summary: 'Load users, posts and comments, or restore an export',
    load: async () => (await import('./transfer/import.js')).runImport,
  },
  export: {
    summary: 'Back up users, posts and comments',
    load: async () => (await import('./transfer/export.js')).runExport,
  },
};

// A program such as `head` may close the pipe early, which is not an error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

// graphql-js reads this as it loads, and without it makes slow checks that are meant for development.
process.env.NODE_ENV ??= 'production';

await runProgram(() => dispatch(COMMANDS, process.argv.slice(2)));
