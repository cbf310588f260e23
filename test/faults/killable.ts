import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { listen } from '@braid/runtime';

const LOG_CHARACTERS = 8000;
const given = new Set<number>();

/** A port below those that outgoing connections take, so that it is still free when its process starts again. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(20_000, 32_000);
    if (given.has(port)) continue;
    given.add(port);
    const listener = await listen(createServer(), { host: '127.0.0.1', port }).catch(() => undefined);
    await listener?.drain();
    if (listener) return port;
  }
}

export interface Program {
  readonly command: string;
  readonly args: string[];
  readonly env?: NodeJS.ProcessEnv;
  readonly cwd?: string;
  readonly owner?: { uid: number; gid: number };
  /** Whether it does its work in child processes, which then share its fate. */
  readonly forks?: boolean;
  /** What it logs once it serves. */
  readonly ready: string;
}

/** A process that can be killed, frozen and started again. */
export class Killable {
  /** The end of what it has written. */
  log = '';
  readonly #program: Program;
  #child: ChildProcess | undefined;

  constructor(program: Program) {
    this.#program = program;
  }

  get isRunning(): boolean {
    const child = this.#child;
    return child?.pid !== undefined && child.exitCode === null && child.signalCode === null;
  }

  start(): Promise<void> {
    const { command, args, env, cwd, owner, ready } = this.#program;
    const child = spawn(command, args, { cwd, env: { PATH: process.env.PATH, ...env }, ...owner });
    this.#child = child;
    this.log = '';
    return new Promise((resolve, reject) => {
      const read = (chunk: Buffer) => {
        const log = this.log + chunk.toString();
        if (log.includes(ready)) resolve();
        this.log = log.slice(-LOG_CHARACTERS);
      };
      child.stdout.on('data', read);
      child.stderr.on('data', read);
      child.on('error', reject);
      child.on('close', () => reject(new Error(`${command} ${args.join(' ')} ended too soon:\n${this.log}`)));
    });
  }

  /** Its connections stay open and new ones are accepted, but nothing is answered. */
  freeze(): void {
    this.#signal('SIGSTOP');
  }

  thaw(): void {
    this.#signal('SIGCONT');
  }

  /** Resolves to the exit status, which is null if the signal ended the process outright. */
  async kill(signal: 'SIGKILL' | 'SIGTERM' = 'SIGKILL'): Promise<number | null> {
    const child = this.#child;
    if (child && this.isRunning) {
      // Or it could fork again before the signal reaches it.
      if (this.#program.forks && signal === 'SIGKILL') this.freeze();
      this.#signal(signal);
      await once(child, 'close');
    }
    return child?.exitCode ?? null;
  }

  #signal(signal: NodeJS.Signals): void {
    const child = this.#child;
    if (!child || !this.isRunning) return;
    if (signal === 'SIGSTOP') child.kill(signal);
    // A stopped parent neither forks nor reaps, so the list of its children stays true.
    if (this.#program.forks && signal !== 'SIGTERM') for (const pid of childrenOf(child)) process.kill(pid, signal);
    child.kill(signal);
  }
}

function childrenOf({ pid }: ChildProcess): number[] {
  const { stdout, error } = spawnSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' });
  if (error) throw new Error('pgrep is needed to find the processes of PostgreSQL.', { cause: error });
  return stdout.split('\n').filter(Boolean).map(Number);
}
