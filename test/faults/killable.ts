import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { listen } from '@braid/runtime';

const LOG_CHARACTERS = 8000;
const PORTS_PER_WORKER = 1500;
/** Each of vitest's workers has a range of its own, as a port is unbound while its process is down. */
const FIRST_PORT = 20_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 8) * PORTS_PER_WORKER;
const given = new Set<number>();

/** A port below those that outgoing connections take, so that it is still free when its process starts again. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = FIRST_PORT + randomInt(PORTS_PER_WORKER);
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
  async kill(signal: 'SIGKILL' | 'SIGTERM' | 'SIGINT' = 'SIGKILL'): Promise<number | null> {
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
    if (this.#program.forks && signal !== 'SIGTERM' && signal !== 'SIGINT') signalChildren(child, signal);
    child.kill(signal);
  }
}

function signalChildren({ pid }: ChildProcess, signal: NodeJS.Signals): void {
  const { stdout, error } = spawnSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' });
  if (error) throw new Error('pgrep is needed to find the processes of PostgreSQL.', { cause: error });
  for (const listed of stdout.split('\n').filter(Boolean)) {
    try {
      process.kill(Number(listed), signal);
    } catch (failure) {
      // A child may end between the listing and the signal.
      if ((failure as NodeJS.ErrnoException).code !== 'ESRCH') throw failure;
    }
  }
}
