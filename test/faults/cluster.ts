import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createScratchDatabase } from '@braid/database/testing';
import { JWKS_PATH } from '@braid/users';
import { scratchFolder } from '../support/scratch-folder.js';
import { freePort, Killable } from './killable.js';

export type ServiceName = 'users' | 'posts' | 'comments';

export interface Cluster {
  readonly databaseUrl: string;
  readonly urls: Record<ServiceName, string>;
  readonly processes: Record<ServiceName | 'broker', Killable>;
  remove(): Promise<void>;
}

export function findNatsServer(): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const found = folders.map((folder) => join(folder, 'nats-server')).find(existsSync);
  if (!found && process.env.TEST_REQUIRE_SERVERS === '1') {
    throw new Error('TEST_REQUIRE_SERVERS is 1, but nats-server is not installed.');
  }
  return found;
}

/** The three services and a broker of their own, each a process that has yet to be started. */
export async function prepareCluster(adminUrl: string, natsServer: string): Promise<Cluster> {
  const [folder, database] = [await scratchFolder(), await createScratchDatabase(adminUrl)];
  const [broker, users, posts, comments] = await Promise.all([freePort(), freePort(), freePort(), freePort()]);
  const urlAt = (port: number) => `http://127.0.0.1:${port}/graphql`;

  const service = (name: ServiceName, port: number) =>
    new Killable({
      command: process.execPath,
      args: [fileURLToPath(new URL(`../../services/${name}/dist/main.js`, import.meta.url))],
      ready: '"msg":"ready"',
      env: {
        PORT: String(port),
        DATABASE_URL: database.url,
        NATS_URL: `nats://127.0.0.1:${broker}`,
        JWKS_URL: `http://127.0.0.1:${users}${JWKS_PATH}`,
        POSTS_URL: urlAt(posts),
      },
    });

  const processes = {
    broker: new Killable({
      command: natsServer,
      args: ['-js', '-a', '127.0.0.1', '-p', String(broker), '-sd', folder.path],
      ready: 'Server is ready',
    }),
    users: service('users', users),
    posts: service('posts', posts),
    comments: service('comments', comments),
  };

  return {
    databaseUrl: database.url,
    urls: { users: urlAt(users), posts: urlAt(posts), comments: urlAt(comments) },
    processes,
    async remove() {
      await Promise.all(Object.values(processes).map((running) => running.kill()));
      await database.drop();
      await folder.remove();
    },
  };
}
