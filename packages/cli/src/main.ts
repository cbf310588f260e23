import { GRAPH_COMMANDS } from './graph-commands.js';
import { runExecutable, type Commands } from './terminal/dispatch.js';

const COMMANDS: Commands = {
  up: {
    summary: 'Run every subgraph and the gateway in one process',
    load: async () => (await import('./stack/up.js')).runUp,
  },
  ...GRAPH_COMMANDS,
  new: {
    summary: 'Make a new service',
    load: async () => (await import('./scaffold/new.js')).runNew,
  },
  registry: {
    summary: 'Run the registry and the console by themselves',
    load: async () => (await import('./stack/standalone-registry.js')).runRegistry,
  },
  grant: {
    summary: 'Give an account a role',
    load: async () => (await import('./stack/grant.js')).runGrant,
  },
  invite: {
    summary: 'Print an invitation to sign up',
    load: async () => (await import('./stack/invite.js')).runInvite,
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

await runExecutable(COMMANDS);
