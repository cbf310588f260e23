import type { Generated, Kysely, Selectable } from 'kysely';

export interface Tables {
  posts: {
    id: string;
    authorId: string;
    slug: string;
    title: string;
    excerpt: string;
    tags: string[];
    version: Generated<number>;
    createdAt: Generated<Date>;
    updatedAt: Generated<Date>;
    /** Null for a draft. */
    publishedAt: Date | null;
    body: string;
  };
  /** The tags of published posts, in the order that a page of one tag needs. Triggers write it, and the counters. */
  taggings: { postId: string; tag: string; publishedAt: Date };
  /** A view of how many published posts have each tag. */
  tags: { name: string; postCount: number };
  likes: { postId: string; userId: string; createdAt: Generated<Date> };
}

/** The pool, or a transaction. */
export type Db = Kysely<Tables>;

/** The body can be large, so it is read apart, when it is selected. */
export type PostRow = Omit<Selectable<Tables['posts']>, 'body'> & { body?: string | undefined };

export const POST_COLUMNS = [
  'posts.id',
  'posts.authorId',
  'posts.slug',
  'posts.title',
  'posts.excerpt',
  'posts.tags',
  'posts.version',
  'posts.createdAt',
  'posts.updatedAt',
  'posts.publishedAt',
] as const;
