import { batchedRead, batchLoader, countLoader, Pager, pageSize, readCounter } from '@braid/kit';
import type { LiveEvents, Load, PageArgs, ServiceParts, Viewer } from '@braid/kit';
import { postIds, postPublished, userIds } from '../contracts.js';
import type { PostFilter, Tag } from '../generated/resolvers.js';
import type { PostConnectionModel, UserModel } from '../models.js';
import { findLikedAmong } from '../store/likes.js';
import { draftsByAuthor, postsByAnyOf, postsByAuthor, publishedPosts } from '../store/listings.js';
import { findBodies, findMostUsedTags, findPosts } from '../store/posts.js';
import { findPostsBySlug } from '../store/slugs.js';
import type { Db, PostRow, Tables } from '../store/tables.js';
import { excerptOf } from './excerpt.js';
import { conditionsOf, tagRule } from './input.js';
import { decodeSlug, storedSlugs } from './slug.js';
import { visibleTo } from './visibility.js';

/** Posts as one viewer may see them. */
export class PostReader {
  readonly likeCount: Load<number>;
  readonly #byId: Load<PostRow | null>;
  readonly #bySlug: Load<{ post: PostRow } | null>;
  readonly #body: Load<{ body: string } | null>;
  readonly #liked: Load<object | null>;
  readonly #db: Db;
  readonly #live: LiveEvents;
  readonly #viewer: Viewer | null;
  readonly #pager: Pager<Tables>;

  constructor({ db, live }: ServiceParts<Tables>, viewer: Viewer | null) {
    this.#db = db;
    this.#live = live;
    this.#viewer = viewer;
    this.#pager = new Pager(db);
    this.likeCount = countLoader(
      postIds,
      batchedRead(db, 'like counts', (ids) => readCounter(db, 'like_counts', ids)),
    );
    this.#byId = batchLoader(
      postIds,
      batchedRead(db, 'posts', (ids) => findPosts(db, ids)),
    );
    this.#bySlug = batchLoader(storedSlugs, async (keys) =>
      (await findPostsBySlug(db, keys)).map((post) => ({ id: post.foundBy, post })),
    );
    this.#body = batchLoader(
      postIds,
      batchedRead(db, 'bodies', (ids) => findBodies(db, ids)),
    );
    this.#liked = batchLoader(postIds, async (ids) => (viewer ? findLikedAmong(db, viewer.id, ids) : []));
  }

  async byId(id: unknown): Promise<PostRow | null> {
    return visibleTo(this.#viewer, await this.#byId(id));
  }

  async bySlug(slug: string): Promise<PostRow | null> {
    const [exact, decoded] = await Promise.all([this.#bySlug(slug), this.#bySlug(decodeSlug(slug))]);
    return visibleTo(this.#viewer, (exact ?? decoded)?.post);
  }

  /** A post that was deleted since its row was read gets an empty body, because an error would null its whole page. */
  async bodyOf(post: PostRow): Promise<string> {
    return post.body ?? (await this.#body(post.id))?.body ?? '';
  }

  /** An excerpt that release 0.1.0 stored may hold markup, so it is made again until it has been rewritten. */
  excerptOf(post: PostRow): Promise<string> | string {
    return post.excerptVersion === post.version ? post.excerpt : this.bodyOf(post).then(excerptOf);
  }

  async isLikedByViewer(id: string): Promise<boolean> {
    return (await this.#liked(id)) !== null;
  }

  list(filter: PostFilter | null | undefined, page: PageArgs): PostConnectionModel {
    const conditions = conditionsOf(filter);
    return this.#pager.connection(publishedPosts(this.#db, conditions ?? {}), page, conditions ? undefined : null);
  }

  publishedBy(authorId: string, page: PageArgs): PostConnectionModel {
    return this.#pager.connection(postsByAuthor(this.#db), page, authorId);
  }

  draftsOf(authorId: string, page: PageArgs): PostConnectionModel {
    return this.#pager.connection(draftsByAuthor(this.#db), page, this.#viewer?.id === authorId ? authorId : null);
  }

  /** A forged follow list gains nothing: it is honoured only for the viewer, and selects only published posts. */
  feedOf({ id, followingIds }: UserModel, page: PageArgs): PostConnectionModel | null {
    if (this.#viewer?.id !== id || !Array.isArray(followingIds)) return null;
    return this.#pager.connection(postsByAnyOf(this.#db, [...new Set(followingIds.filter(userIds.matches))]), page);
  }

  mostUsedTags(first: number | null | undefined): Promise<Tag[]> {
    return findMostUsedTags(this.#db, pageSize(first, 'first'));
  }

  published(tag: string | null | undefined): AsyncIterable<PostRow> {
    const fields = tagRule.safeParse(tag).data;
    return this.#live.subscribe(postPublished, {
      accepts: ({ tags }) => tag == null || (fields !== undefined && tags.includes(fields)),
      load: ({ postId }) => this.byId(postId),
    });
  }
}
