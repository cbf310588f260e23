import type { Listing } from '@braid/kit';
import { sql, type Expression } from 'kysely';
import { postIds } from '../contracts.js';
import { postsMatching } from './search.js';
import { POST_COLUMNS, type Db, type PostRow, type Tables } from './tables.js';

export interface Conditions {
  readonly authorId?: string | undefined;
  readonly tag?: string | undefined;
  readonly search?: string | undefined;
}

const NEWEST_POSTS = { ids: postIds, order: 'newest first' } as const;

export function publishedPosts(db: Db, conditions: Conditions): Listing<PostRow> {
  const { authorId, tag, search } = conditions;
  const filters = [
    ...(authorId === undefined ? [] : [sql<boolean>`author_id = ${authorId}`]),
    ...(tag === undefined ? [] : [sql<boolean>`${tag} = any(tags)`]),
  ];
  return {
    ...NEWEST_POSTS,
    key: `published ${JSON.stringify(conditions)}`,
    counter: counterOf(conditions),
    rows() {
      if (tag !== undefined && authorId === undefined && search === undefined) return tagged(db, tag);
      return published(db, search).where((where) => where.and(filters));
    },
  };
}

export function postsByAuthor(db: Db): Listing<PostRow> {
  return {
    ...NEWEST_POSTS,
    key: 'by author',
    counter: { name: 'author_counts' },
    rows: (author) => publishedBy(db, author),
  };
}

export function draftsByAuthor(db: Db): Listing<PostRow> {
  return {
    ...NEWEST_POSTS,
    key: 'drafts',
    rows: (author) =>
      db
        .selectFrom('posts')
        .select([...POST_COLUMNS, 'createdAt as listedAt'])
        .where('authorId', '=', author)
        .where('publishedAt', 'is', null),
  };
}

/** Merges one page from each author, so its cost follows their number and not how much they have written. */
export function postsByAnyOf(db: Db, authorIds: string[]): Listing<PostRow> {
  return {
    ...NEWEST_POSTS,
    key: `by any of ${authorIds.join()}`,
    rows: (_, cut) => sql`(
      select written.* from unnest(${authorIds}::text[]) as authors (key)
      cross join lateral ${cut(publishedBy(db, sql.ref('authors.key')))} as written
    )`,
  };
}

function counterOf({ authorId, tag, search }: Conditions): Listing<PostRow>['counter'] {
  if (search !== undefined || (authorId !== undefined && tag !== undefined)) return undefined;
  if (tag !== undefined) return { name: 'tag_counts', key: tag };
  return authorId === undefined ? { name: 'post_total' } : { name: 'author_counts', key: authorId };
}

function published(db: Db, search?: string) {
  const posts = search === undefined ? sql.table('posts').$castTo<Tables['posts']>() : postsMatching(search);
  return db
    .selectFrom(posts.as('posts'))
    .select([...POST_COLUMNS, sql<Date>`published_at`.as('listedAt')])
    .where('publishedAt', 'is not', null);
}

function publishedBy(db: Db, author: Expression<string>) {
  return published(db).where('authorId', '=', author);
}

// The index can start at a cursor only if both halves of it are columns of `taggings`.
function tagged(db: Db, tag: string) {
  const [, ...besideTheId] = POST_COLUMNS;
  return db
    .selectFrom('taggings')
    .innerJoin('posts', 'posts.id', 'postId')
    .select([...besideTheId, 'postId as id', 'taggings.publishedAt as listedAt'])
    .where('tag', '=', tag)
    .where('posts.publishedAt', 'is not', null);
}
