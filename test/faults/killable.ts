import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { listen } from '@braid/runtime';

export async function freePort(): Promise<number> {
  const listener = await listen(createServer(), { host: '127.0.0.1', port: 0 });
  await listener.drain();
  return listener.port;
}

interface Program {
  readonly command: string;
  readonly args: string[];
  readonly env?: NodeJS.ProcessEnv;
  /** What it writes to standard error once it serves. */
  readonly ready: string;
}

/** A process that can be killed and started again. */
export class Killable {
  readonly #program: Program;
  #child: ChildProcess | undefined;

  constructor(program: Program) {
    this.#program = program;
  }

  start(): Promise<void> {
    const { command, args, env, ready } = this.#program;
    const child = spawn(command, args, {
      env: { PATH: process.env.PATH, ...env },
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    this.#child = child;
    let log = '';
    return new Promise((resolve, reject) => {
      child.on('error', reject);
      child.on('close', () => reject(new Error(`${command} ${args.join(' ')} ended before it was ready:\n${log}`)));
      child.stderr.on('data', (chunk: Buffer) => {
        log += chunk.toString();
        if (log.includes(ready)) resolve();
      });
    });
  }

  /** Resolves to the exit status, which is null if the signal ended the process outright. */
  async kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<number | null> {
    const child = this.#child;
    if (child?.pid && child.exitCode === null && child.signalCode === null) {
      child.kill(signal);
      await once(child, 'exit');
    }
    return child?.exitCode ?? null;
  }
}
