import { sql } from 'kysely';
import { postSearch } from './search.js';
import { POST_COLUMNS, type Db, type PostRow, type Tables } from './tables.js';

interface PostContent {
  readonly slug: string;
  readonly isSlugChosen: boolean;
  readonly title: string;
  readonly body: string;
  readonly excerpt: string;
  readonly tags: string[];
}

const NOW = sql<Date>`now()`;

export function findPosts(db: Db, ids: string[]): Promise<PostRow[]> {
  return db
    .selectFrom('posts')
    .select(POST_COLUMNS)
    .where('id', '=', sql<string>`any(${ids})`)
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
    .values({ ...values, excerptVersion: 1, publishedAt: published ? NOW : null })
    .returning(POST_COLUMNS)
    .executeTakeFirstOrThrow();
  await postSearch.refresh(tx, post.id);
  return { ...post, body: values.body };
}

export async function editPost(tx: Db, before: PostRow, changes: Partial<PostContent>): Promise<PostRow> {
  const version = before.version + 1;
  const hasPlainExcerpt = changes.excerpt !== undefined || before.excerptVersion === before.version;
  const post = await tx
    .updateTable('posts')
    .set({ ...changes, version, excerptVersion: hasPlainExcerpt ? version : undefined, updatedAt: NOW })
    .where('id', '=', before.id)
    .returning(POST_COLUMNS)
    .executeTakeFirstOrThrow();
  if ((changes.title ?? changes.body) !== undefined) await postSearch.refresh(tx, post.id);
  return { ...post, body: changes.body };
}

/** Publishes a locked draft, under its first date if it has had one, or unpublishes a locked post. */
export function setPublished(tx: Db, post: PostRow, isPublished: boolean): Promise<PostRow> {
  const dates = isPublished
    ? { publishedAt: post.firstPublishedAt ?? NOW }
    : { publishedAt: null, firstPublishedAt: post.publishedAt };
  return tx
    .updateTable('posts')
    .set({ ...dates, statusVersion: post.statusVersion + 1, updatedAt: NOW })
    .where('id', '=', post.id)
    .returning(POST_COLUMNS)
    .executeTakeFirstOrThrow();
}

export function lockStaleExcerpts(tx: Db, max: number): Promise<{ id: string; body: string }[]> {
  const stale = tx.selectFrom('posts').select(['id', 'body']).whereRef('excerptVersion', '<>', 'version');
  return stale.limit(max).forNoKeyUpdate().skipLocked().execute();
}

/** The posts must be locked. This is not an edit, so their versions and times stay. */
export async function replaceExcerpts(tx: Db, fresh: { id: string; excerpt: string }[]): Promise<void> {
  const ids = fresh.map(({ id }) => id);
  await sql`
    update posts set excerpt_version = version,
      excerpt = (${fresh.map(({ excerpt }) => excerpt)}::text[])[array_position(${ids}::text[], id)]
    where id = any(${ids})`.execute(tx);
}

/** The posts must be locked. Their likes and earlier slugs go with them. */
export async function deletePosts(tx: Db, posts: PostRow[]): Promise<void> {
  await tx
    .deleteFrom('posts')
    .where('id', '=', sql<string>`any(${posts.map((post) => post.id)})`)
    .execute();
}

export function findMostUsedTags(db: Db, max: number): Promise<Tables['tags'][]> {
  return db.selectFrom('tags').selectAll().orderBy('postCount', 'desc').orderBy('name').limit(max).execute();
}
