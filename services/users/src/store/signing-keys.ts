import { lockIds } from '@braid/kit';
import type { Db } from './tables.js';

export interface StoredKey {
  readonly id: string;
  readonly privateJwk: string;
}

/** The keys, newest first. If there is none, one of the replicas that start together makes it for all. */
export function findOrCreateKeys(db: Db, create: () => Promise<StoredKey>): Promise<[StoredKey, ...StoredKey[]]> {
  return db.transaction().execute(async (tx) => {
    await lockIds(tx, ['signing keys'], 'exclusive');
    const [newest, ...older] = await tx
      .selectFrom('signingKeys')
      .select(['id', 'privateJwk'])
      .orderBy('createdAt', 'desc')
      .execute();
    if (newest) return [newest, ...older];

    const key = await create();
    await tx.insertInto('signingKeys').values(key).execute();
    return [key];
  });
}
