import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createScratchDatabase } from '@braid/database/testing';
import { JWKS_PATH } from '@braid/users';
import type { ServiceName, ServiceUrls } from '../support/own-graph.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { freePort, Killable } from './killable.js';
import { natsProcess } from './servers.js';

export interface Cluster {
  readonly databaseUrl: string;
  readonly urls: ServiceUrls;
  readonly processes: Record<ServiceName | 'broker', Killable>;
  remove(): Promise<void>;
}

/** Where a service finds what it needs: a URL, loopback ports and a folder. */
interface Surroundings {
  readonly databaseUrl: string;
  readonly broker: number;
  readonly users: number;
  readonly posts: number;
  readonly mailFolder: string;
}

export const urlAt = (port: number) => `http://127.0.0.1:${port}/graphql`;

/** A built program of this repository, such as `gateway` or `services/posts`. */
export function workspaceProcess(workspace: string, env: NodeJS.ProcessEnv): Killable {
  const main = fileURLToPath(new URL(`../../${workspace}/dist/main.js`, import.meta.url));
  return new Killable({ command: process.execPath, args: [main], env, ready: '"msg":"ready"' });
}

export function serviceProcess(name: ServiceName, port: number, around: Surroundings): Killable {
  return workspaceProcess(`services/${name}`, {
    PORT: String(port),
    DATABASE_URL: around.databaseUrl,
    NATS_URL: `nats://127.0.0.1:${around.broker}`,
    JWKS_URL: `http://127.0.0.1:${around.users}${JWKS_PATH}`,
    POSTS_URL: urlAt(around.posts),
    BRAID_MAIL_DIR: around.mailFolder,
  });
}

/** The three services and a broker of their own, each a process that has yet to be started. */
export async function prepareCluster(adminUrl: string, natsServer: string): Promise<Cluster> {
  const [folder, database] = [await scratchFolder(), await createScratchDatabase(adminUrl)];
  const [broker, users, posts, comments] = await Promise.all([freePort(), freePort(), freePort(), freePort()]);
  const around = { databaseUrl: database.url, broker, users, posts, mailFolder: join(folder.path, 'mail') };

  const processes = {
    broker: natsProcess(natsServer, broker, folder.path),
    users: serviceProcess('users', users, around),
    posts: serviceProcess('posts', posts, around),
    comments: serviceProcess('comments', comments, around),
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
