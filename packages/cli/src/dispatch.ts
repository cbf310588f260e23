import { readFile } from 'node:fs/promises';
import { columns, UsageError } from '@braid/runtime';
import { loadEnvFile } from './env-file.js';

interface Command {
  summary: string;
  /** On demand, so that no command waits for another's dependencies. */
  load(): Promise<{ run(args: string[]): Promise<void> }>;
}

const COMMANDS = new Map<string, Command>([
  ['up', { summary: 'Run every subgraph and the gateway in one process', load: () => import('./commands/up.js') }],
  ['gateway', { summary: 'Serve any Apollo Federation supergraph', load: () => import('./commands/gateway.js') }],
  ['compose', { summary: 'Compose a supergraph.yaml', load: () => import('./commands/compose.js') }],
  ['plan', { summary: 'Print the fetches that an operation needs', load: () => import('./commands/plan.js') }],
  ['new', { summary: 'Make a new service', load: () => import('./commands/new.js') }],
  [
    'registry',
    { summary: 'Run the registry and the console by themselves', load: () => import('./commands/registry.js') },
  ],
  [
    'check',
    { summary: 'Check a schema against the others and real traffic', load: () => import('./commands/check.js') },
  ],
  ['publish', { summary: "Publish a subgraph's schema", load: () => import('./commands/publish.js') }],
  [
    'publish-all',
    { summary: 'Publish all of a supergraph.yaml as one version', load: () => import('./commands/publish-all.js') },
  ],
  ['unpublish', { summary: 'Take a subgraph out', load: () => import('./commands/unpublish.js') }],
  ['history', { summary: "List the supergraph's versions", load: () => import('./commands/history.js') }],
  ['rollback', { summary: 'Return to an earlier version', load: () => import('./commands/rollback.js') }],
  [
    'token',
    { summary: 'Issue, list or revoke tokens for teams and gateways', load: () => import('./commands/token.js') },
  ],
  ['grant', { summary: 'Give an account a role', load: () => import('./commands/grant.js') }],
  [
    'import',
    { summary: 'Load users, posts and comments, or restore an export', load: () => import('./commands/import.js') },
  ],
  ['export', { summary: 'Write a backup of everything', load: () => import('./commands/export.js') }],
]);

const HELP = `Usage: braid COMMAND [FLAGS]

${columns([...COMMANDS].map(([name, { summary }]) => [name, summary]))}

"braid COMMAND --help" lists a command's flags. "braid --version" prints the version.`;

export async function dispatch([name, ...args]: string[]): Promise<void> {
  if (name === undefined) throw new UsageError(`Name a command.\n\n${HELP}`);
  if (name === '--version' || name === '-v') return console.log(await version());
  if (name === 'help' && args[0] !== undefined) return dispatch([args[0], '--help']);
  if (name === 'help' || name === '--help' || name === '-h') return console.log(HELP);

  const command = COMMANDS.get(name);
  if (!command) throw new UsageError(`There is no command "${name}". Use one of ${[...COMMANDS.keys()].join(', ')}.`);
  await loadEnvFile('.env', process.env);
  await (await command.load()).run(args);
}

async function version(): Promise<string> {
  const manifest = await readFile(new URL('../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}
