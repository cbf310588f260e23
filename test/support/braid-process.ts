import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const BRAID = [process.execPath, fileURLToPath(new URL('../../packages/cli/dist/main.js', import.meta.url))];

export interface ProcessOptions {
  cwd: string;
  env?: NodeJS.ProcessEnv;
  /** What to run in place of this repository's `braid`. */
  program?: string[];
  /** All of its standard input. */
  input?: string;
}

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface RunningServer {
  url: string;
  stop(signal?: NodeJS.Signals): Promise<Outcome>;
}

export interface RunningBraid extends RunningServer {
  adminUrl: string;
  stdout: string;
}

// A developer's own settings must not point a test at their data.
const SETTINGS = /^(BRAID_|NATS_|REDIS_URL$|SMTP_URL$|npm_)|DATABASE_URL$/;

export function environmentWithoutSettings(): NodeJS.ProcessEnv {
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !SETTINGS.test(name) || /^npm_config_(registry|cache)$/.test(name)),
  );
}

function launch(args: string[], { cwd, env, input, program: [command, ...before] = BRAID }: ProcessOptions) {
  const child = spawn(command!, [...before, ...args], { cwd, env: { ...environmentWithoutSettings(), ...env } });
  if (input !== undefined) child.stdin.end(input);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (output.stderr += text));
  const ended = once(child, 'close').then(([status]): Outcome => ({ status, ...output }));
  return { child, output, ended };
}

/** Runs a command to its end. */
export function braid(args: string[], options: ProcessOptions): Promise<Outcome> {
  return launch(args, options).ended;
}

/** Runs `braid up` on free ports, and resolves once it has printed its welcome. */
export async function braidUp(args: string[], options: ProcessOptions): Promise<RunningBraid> {
  const { child, output, ended } = launch(['up', '--port', '0', '--admin-port', '0', ...args], options);
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on('data', () => {
      const ready = /ready at (\S+)[^]*Ctrl-C/.exec(output.stdout);
      if (ready) resolve(ready[1]!);
    });
    ended.then(({ status, stderr }) => reject(new Error(`braid up ended with ${status}: ${stderr}`)), reject);
  });
  return {
    url,
    adminUrl: /console is at (\S+)/.exec(output.stdout)![1]!,
    stdout: output.stdout,
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}

/** Runs a server that logs its URL when it is ready, such as `braid registry`. */
export function braidServer(args: string[], options: ProcessOptions): Promise<RunningServer> {
  const { child, output, ended } = launch(args, options);
  const stop: RunningServer['stop'] = (signal) => (child.kill(signal), ended);
  return new Promise((resolve, reject) => {
    child.stderr.on('data', () => {
      const url = /"url":"([^"]+)".*"msg":"ready"/.exec(output.stderr)?.[1];
      if (url) resolve({ url, stop });
    });
    ended.then(({ status, stderr }) => reject(new Error(`The server ended with ${status}: ${stderr}`)), reject);
  });
}
