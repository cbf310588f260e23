import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { environmentWithoutSettings } from './braid-process.js';

export interface ShellBlock {
  readonly script: string;
  /** The `json` or `text` block that comes next on the page, which shows what the script prints. */
  readonly shown?: { readonly language: string; readonly text: string };
}

export function readShellBlocks(markdown: string): ShellBlock[] {
  const fences = [...markdown.matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, text]) => ({
    language: language!,
    text: text!,
  }));
  return fences.flatMap(({ language, text }, index) => {
    if (!['sh', 'bash', 'shell'].includes(language)) return [];
    const next = fences[index + 1];
    return { script: text, shown: next && ['json', 'text'].includes(next.language) ? next : undefined };
  });
}

const NEW_NETWORK = ['unshare', '--map-root-user', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];

/**
 * Runs the scripts in turn in one shell, and returns what each wrote to standard output. Throws if one fails.
 *
 * The pages name fixed ports, so the shell gets a network namespace of its own. Where the system allows none, it uses
 * the machine's network, and the ports must be free.
 */
export async function runInShell(scripts: string[], folder: string): Promise<{ stdout: string; stderr: string }[]> {
  const isolated = spawnSync(NEW_NETWORK[0]!, [...NEW_NETWORK.slice(1), 'true']).status === 0;
  if (!isolated) await requireFreePorts(scripts);

  const logs = join(folder, '.blocks');
  await mkdir(logs);
  for (const [index, script] of scripts.entries()) await writeFile(join(logs, `${index}.sh`), script);
  const steps = scripts.map((script, index) => `echo ${index}; ${stepFor(script, `.blocks/${index}`)}`);

  const [command, ...args] = [...(isolated ? NEW_NETWORK : []), 'bash', '-eo', 'pipefail', '-c', steps.join('\n')];
  const shell = spawn(command!, args, {
    cwd: folder,
    env: { ...environmentWithoutSettings(), npm_config_offline: 'true', npm_config_cache: join(logs, 'npm') },
    stdio: ['ignore', 'pipe', 'inherit'],
    detached: true,
  });
  onTestFinished(() => killGroup(shell.pid!));
  let started = '';
  shell.stdout.on('data', (text) => (started += text));
  const [status] = await once(shell, 'close');
  killGroup(shell.pid!);

  const printed = await Promise.all(
    started
      .trim()
      .split('\n')
      .map(async (index) => ({
        stdout: await readFile(join(logs, `${index}.out`), 'utf8'),
        stderr: await readFile(join(logs, `${index}.err`), 'utf8'),
      })),
  );
  if (status === 0) return printed;
  const { stdout, stderr } = printed.at(-1)!;
  throw new Error(`This block failed:\n${scripts[printed.length - 1]}\n${stdout}${stderr}`);
}

/** Follows the comment that tells a reader how the script ends. */
function stepFor(script: string, name: string): string {
  const run = `source ${name}.sh >${name}.out 2>${name}.err`;

  const [keepsRunning, port] = /# .*keeps running(?: on port (\d+))?/.exec(script) ?? [];
  if (keepsRunning) {
    const isUp = port ? `(: </dev/tcp/127.0.0.1/${port}) 2>/dev/null` : `[ -s ${name}.out ]`;
    return `(${run}) >/dev/null 2>&1 &\nuntil ${isUp}; do kill -0 $!; sleep 0.2; done`;
  }

  const [, status] = /# exits with status (\d+)/.exec(script) ?? [];
  return status ? `set +e; (set -e; ${run}); status=$?; set -e; [ $status = ${status} ]` : run;
}

// Otherwise the scripts would send their requests to whatever else listens there, such as a developer's own stack.
async function requireFreePorts(scripts: string[]): Promise<void> {
  for (const port of new Set(scripts.join().match(/(?<=port |127\.0\.0\.1:)\d+/g))) {
    const server = createServer().listen(Number(port), '127.0.0.1');
    await once(server, 'listening').catch(() => {
      throw new Error(`The manual uses port ${port}. Free it, or install "unshare" and "ip" for a network namespace.`);
    });
    await once(server.close(), 'close');
  }
}

function killGroup(pid: number): void {
  try {
    process.kill(-pid, 'SIGKILL');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}
