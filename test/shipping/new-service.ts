import { execFile } from 'node:child_process';
import { readFile, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { braidServer, type RunningServer } from '../support/braid-process.js';
import { ROOT } from '../support/scratch-clone.js';

/** A service that `braid new` made, handled as its team would. */
export class NewService {
  readonly #instances: RunningServer[] = [];

  constructor(private readonly folder: string) {}

  /** Runs one of its npm scripts, and gives the output. Throws if that fails. */
  async run(script: 'build' | 'test'): Promise<string> {
    const { scripts } = JSON.parse(await readFile(join(this.folder, 'package.json'), 'utf8'));
    const PATH = `${join(ROOT, 'node_modules', '.bin')}${delimiter}${process.env.PATH}`;
    const env = { PATH, NO_COLOR: '1', TEST_DATABASE_URL: process.env.TEST_DATABASE_URL };
    const ran = promisify(execFile)(scripts[script], { cwd: this.folder, env, shell: true });
    return (await ran.catch(({ stdout, stderr }) => Promise.reject(new Error(stdout + stderr)))).stdout;
  }

  async edit(file: string, from: string, to: string): Promise<void> {
    const text = await readFile(join(this.folder, file), 'utf8');
    if (!text.includes(from)) throw new Error(`${file} does not hold ${from}`);
    await writeFile(join(this.folder, file), text.replace(from, to));
  }

  /** Starts one more instance, and gives its URL. */
  async start(env: NodeJS.ProcessEnv): Promise<string> {
    const options = { cwd: this.folder, env: { PORT: '0', ...env }, program: [process.execPath, 'dist/main.js'] };
    const instance = await braidServer([], options);
    this.#instances.push(instance);
    return instance.url;
  }

  async stop(): Promise<void> {
    await Promise.all(this.#instances.map((instance) => instance.stop()));
  }
}
