import { statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { parseEnv } from 'node:util';
import { columns, readTextFile, runProgram, UsageError } from '@braid/runtime';

interface Command {
  readonly summary: string;
  /** Imports the command on demand, so that none waits for another's dependencies to load. */
  load(): Promise<(args: string[]) => Promise<void>>;
}

/** The commands by name, in the order that `--help` lists them. */
export type Commands = Readonly<Record<string, Command>>;

/** Runs this process as `braid`, with the given commands. */
export async function runExecutable(commands: Commands): Promise<void> {
  // A program such as `head` may close the pipe early, which is not an error.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  // graphql-js reads this as it loads, and without it makes slow checks that are meant for development.
  process.env.NODE_ENV ??= 'production';
  await runProgram(() => dispatch(commands, process.argv.slice(2)));
}

/** Runs the command that the first argument names. */
export async function dispatch(commands: Commands, [name, ...args]: string[]): Promise<void> {
  if (name === undefined) throw new UsageError(`Name a command.\n\n${help(commands)}`);
  if (name === '--version' || name === '-v') return console.log(await version());
  if (name === 'help' && args[0] !== undefined) return dispatch(commands, [args[0], '--help']);
  if (name === 'help' || name === '--help' || name === '-h') return console.log(help(commands));

  const command = Object.hasOwn(commands, name) ? commands[name] : undefined;
  if (!command) throw new UsageError(`There is no command "${name}". Use one of ${Object.keys(commands).join(', ')}.`);
  await loadEnvFile('.env', process.env);
  const run = await command.load();
  await run(args);
}

function help(commands: Commands): string {
  return `Usage: braid COMMAND [FLAGS]

${columns(Object.entries(commands).map(([name, { summary }]) => [name, summary]))}

"braid COMMAND --help" lists a command's flags. "braid --version" prints the version.`;
}

async function version(): Promise<string> {
  const manifest = await readFile(new URL('../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

/** Adds a file's variables to `env`, where it lacks them. Node's own loader cannot read a BOM or UTF-16. */
async function loadEnvFile(path: string, env: NodeJS.ProcessEnv): Promise<void> {
  // Python's virtual environments are often folders of this name.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  for (const [name, value] of Object.entries(parseEnv(await readTextFile(path)))) env[name] ??= value;
}
