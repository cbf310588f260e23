import type { Db, Tables } from './tables.js';

export function findMostUsedTags(db: Db, most: number): Promise<Tables['tags'][]> {
  return db.selectFrom('tags').selectAll().orderBy('postCount', 'desc').orderBy('name').limit(most).execute();
}
