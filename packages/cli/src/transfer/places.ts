import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { commentsTransfer } from '@braid/comments/transfer';
import { postsTransfer } from '@braid/posts/transfer';
import { createLogger } from '@braid/runtime';
import type { Place, Transfer } from '@braid/transfer';
import { usersTransfer } from '@braid/users/transfer';
import { openStores, serverUrlOf } from '../stack/stores.js';

export const TRANSFERS: readonly Transfer[] = [usersTransfer, postsTransfer, commentsTransfer];

type Work<Result> = (places: Place[]) => Promise<Result>;

/** The services that would use an embedded database that has not been made yet. */
export function servicesWithoutStore(dataDir: string, env: NodeJS.ProcessEnv): string[] {
  if (existsSync(join(dataDir, 'pglite'))) return [];
  return TRANSFERS.map(({ service }) => service.name).filter((name) => serverUrlOf(name, env) === undefined);
}

/** Opens every service's database for `work`. */
export async function withPlaces<Result>(dataDir: string, env: NodeJS.ProcessEnv, work: Work<Result>): Promise<Result> {
  const stores = openStores({ dataDir, env, logger: createLogger('braid', env) });
  try {
    const places: Place[] = [];
    for (const transfer of TRANSFERS) {
      const { name } = transfer.service;
      places.push({ transfer, database: await stores.databaseOf(name), isEmbedded: !serverUrlOf(name, env) });
    }
    return await work(places);
  } finally {
    await stores.close();
  }
}

/** As `withPlaces`, but an embedded database that has to be made is made elsewhere, and removed. */
export async function withTrialPlaces<Result>(
  dataDir: string,
  env: NodeJS.ProcessEnv,
  work: Work<Result>,
): Promise<Result> {
  if (servicesWithoutStore(dataDir, env).length === 0) return withPlaces(dataDir, env, work);
  const scratch = await mkdtemp(join(tmpdir(), 'braid-dry-run-'));
  return withPlaces(scratch, env, work).finally(() => rm(scratch, { recursive: true, force: true }));
}
