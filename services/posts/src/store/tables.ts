import type { Generated, Kysely, Selectable } from 'kysely';

export interface Tables {
  posts: {
    id: string;
    authorId: string;
    slug: string;
    /** Whether the author gave the slug. If not, it follows the title until the post is first published. */
    isSlugChosen: Generated<boolean>;
    title: string;
    excerpt: string;
    /** The excerpt is plain text if this equals `version`. Release 0.1.0 leaves markup in it, and does not set this. */
    excerptVersion: Generated<number>;
    tags: string[];
    version: Generated<number>;
    createdAt: Generated<Date>;
    updatedAt: Generated<Date>;
    /** Null for a draft. */
    publishedAt: Date | null;
    /** Set when the post is unpublished, so that it gets its date back. */
    firstPublishedAt: Date | null;
    /** Rises with each `publishPost` and `unpublishPost`, so that other services can put their events in order. */
    statusVersion: Generated<number>;
    body: string;
  };
  /** The slugs that posts had before. A slug is never both here and in `posts`. */
  earlierSlugs: { slug: string; postId: string };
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
  'posts.isSlugChosen',
  'posts.title',
  'posts.excerpt',
  'posts.excerptVersion',
  'posts.tags',
  'posts.version',
  'posts.createdAt',
  'posts.updatedAt',
  'posts.publishedAt',
  'posts.firstPublishedAt',
  'posts.statusVersion',
] as const;
