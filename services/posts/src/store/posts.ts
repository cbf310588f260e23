import { sql } from 'kysely';
import { POST_COLUMNS, type Db, type PostRow, type Tables } from './tables.js';

interface PostContent {
  readonly slug: string;
  readonly title: string;
  readonly body: string;
  readonly excerpt: string;
  readonly tags: string[];
}

const NOW = sql<Date>`now()`;

export function findPosts(db: Db, by: 'id' | 'slug', values: string[]): Promise<PostRow[]> {
  return db
    .selectFrom('posts')
    .select(POST_COLUMNS)
    .where(by, '=', sql<string>`any(${values})`)
    .execute();
}

export function findBodies(db: Db, ids: string[]): Promise<{ id: string; body: string }[]> {
  return db
    .selectFrom('posts')
    .select(['id', 'body'])
    .where('id', '=', sql<string>`any(${ids})`)
    .execute();
}

/** Locks a post: to `change` it, or only to `keep` it from being deleted. */
export function lockPost(tx: Db, id: string, purpose: 'change' | 'keep'): Promise<PostRow | undefined> {
  const post = tx.selectFrom('posts').select(POST_COLUMNS).where('id', '=', id);
  return (purpose === 'change' ? post.forUpdate() : post.forKeyShare()).executeTakeFirst();
}

export function lockPostsBy(tx: Db, authorId: string, max: number): Promise<PostRow[]> {
  return tx.selectFrom('posts').select(POST_COLUMNS).where('authorId', '=', authorId).limit(max).forUpdate().execute();
}

export async function insertPost(
  tx: Db,
  values: PostContent & { id: string; authorId: string },
  published: boolean,
): Promise<PostRow> {
  const post = await tx
    .insertInto('posts')
    .values({ ...values, publishedAt: published ? NOW : null })
    .returning(POST_COLUMNS)
    .executeTakeFirstOrThrow();
  return { ...post, body: values.body };
}

export async function editPost(tx: Db, before: PostRow, changes: Partial<PostContent>): Promise<PostRow> {
  const post = await tx
    .updateTable('posts')
    .set({ ...changes, version: before.version + 1, updatedAt: NOW })
    .where('id', '=', before.id)
    .returning(POST_COLUMNS)
    .executeTakeFirstOrThrow();
  return { ...post, body: changes.body };
}

export function publishDraft(tx: Db, id: string): Promise<PostRow> {
  return tx
    .updateTable('posts')
    .set({ publishedAt: NOW, updatedAt: NOW })
    .where('id', '=', id)
    .returning(POST_COLUMNS)
    .executeTakeFirstOrThrow();
}

/** The posts must be locked. Their likes go with them. */
export async function deletePosts(tx: Db, posts: PostRow[]): Promise<void> {
  await tx
    .deleteFrom('posts')
    .where('id', '=', sql<string>`any(${posts.map((post) => post.id)})`)
    .execute();
}

export function findMostUsedTags(db: Db, max: number): Promise<Tables['tags'][]> {
  return db.selectFrom('tags').selectAll().orderBy('postCount', 'desc').orderBy('name').limit(max).execute();
}
