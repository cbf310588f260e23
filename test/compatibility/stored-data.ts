import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { openDatabase } from '@braid/database';
import { createScratchDatabase, testServerUrl } from '@braid/database/testing';
import { createLogger } from '@braid/runtime';
import { expect, onTestFinished } from 'vitest';
import { braid, braidUp, type ProcessOptions, type RunningBraid } from '../support/braid-process.js';
import { PASSWORD, postQuery } from '../support/post-query.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { signIn } from '../transfer/graph.js';
import { ADMIN_TOKEN, send } from './http-interface.js';
import type { Clone, Release } from './release.js';

export const SCHEMAS = ['users', 'posts', 'comments', 'registry'];

/** A GraphQL operation, a GET of a file that a field names, or a GET of the registry. */
export type Request = { readonly about: string } & (
  | { readonly query: string; readonly as?: string }
  | { readonly avatarOf: string }
  | { readonly admin: string; readonly token?: string }
);

export type Exchange = Request & { readonly response: unknown };

/** An empty store, on TEST_DATABASE_URL's server or else embedded, that lasts for one test. */
export class Store {
  private constructor(readonly place: ProcessOptions) {}

  static async create(clone: Clone): Promise<Store> {
    const folder = await scratchFolder();
    onTestFinished(folder.remove);
    const serverUrl = testServerUrl('TEST_DATABASE_URL');
    const database = serverUrl ? await createScratchDatabase(serverUrl) : undefined;
    if (database) onTestFinished(database.drop);
    const env = { DATABASE_URL: database?.url, BRAID_ADMIN_TOKEN: ADMIN_TOKEN, BRAID_CACHE: 'off' };
    return new Store({ cwd: folder.path, env, program: clone.braid });
  }

  /** Runs SQL as the migration of a schema of its own, which no part of Braid looks at. */
  async runSql(name: string, sql: string): Promise<void> {
    const { cwd, env } = this.place;
    const logger = createLogger('test', { BRAID_LOG_LEVEL: 'error' });
    const database = await openDatabase({ url: env!.DATABASE_URL, dataDir: join(cwd, '.braid'), logger });
    await database.open('fixture', [{ name, sql }]).finally(() => database.close());
  }

  loadDumps(release: Release): Promise<void> {
    const files = [...SCHEMAS, 'renew'].map((name) => release.text(`dumps/${name}.sql`));
    return this.runSql('dumps', files.join('\n'));
  }

  /** Runs a command that must succeed, and returns its output. */
  async run(...args: string[]): Promise<string> {
    const { status, stdout, stderr } = await braid(args, this.place);
    expect(status, stderr).toBe(0);
    return stdout;
  }

  async start(env?: NodeJS.ProcessEnv): Promise<RunningBraid> {
    const stack = await braidUp([], { ...this.place, env: { ...this.place.env, ...env } });
    onTestFinished(async () => void (await stack.stop()));
    return stack;
  }
}

/** Sends the requests in order, and returns each with its response. */
export async function exchange(stack: RunningBraid, requests: readonly Request[]): Promise<Exchange[]> {
  const tokens = new Map<string, string>();
  async function tokenOf(username: string): Promise<string> {
    const token = tokens.get(username) ?? (await signIn(stack.url, username, PASSWORD));
    if (!token) throw new Error(`The password of ${username} no longer works.`);
    tokens.set(username, token);
    return token;
  }

  async function respondTo(request: Request): Promise<unknown> {
    if ('admin' in request) {
      const response = await send(stack.adminUrl, [`GET ${request.admin}`], request.token ?? ADMIN_TOKEN);
      return JSON.parse(await response.text(), abridge);
    }
    if ('avatarOf' in request) {
      const query = `{ user: userByUsername(username: "${request.avatarOf}") { avatarUrl } }`;
      const { data } = await postQuery<{ user: { avatarUrl: string } }>(stack.url, query);
      const image = await fetch(new URL(data.user.avatarUrl, stack.url));
      return [image.headers.get('content-type'), Buffer.from(await image.arrayBuffer()).toString('base64')];
    }
    const { data, errors = [] } = await postQuery(stack.url, request.query, request.as && (await tokenOf(request.as)));
    return { data, errors: errors.map(({ extensions }) => extensions?.code) };
  }

  const exchanges: Exchange[] = [];
  for (const request of requests) exchanges.push({ ...request, response: await respondTo(request) });
  return exchanges;
}

/** A schema is compared by its hash, to keep the fixture small. renew.sql moves `lastSeen`, and ports differ by run. */
function abridge(key: string, value: unknown): unknown {
  if (key === 'lastSeen') return undefined;
  if (typeof value !== 'string') return value;
  if (value.length > 200) return `sha256:${createHash('sha256').update(value).digest('hex')}`;
  return value.replace(/^(http:\/\/127\.0\.0\.1):\d+/, '$1');
}
