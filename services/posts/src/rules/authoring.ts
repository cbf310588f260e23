import type { Outbox } from '@braid/events';
import { checkInput, claimIdempotencyKey, isModerator } from '@braid/kit';
import { lockViewer, recallIdempotencyKey, requireViewer, userError } from '@braid/kit';
import type { Invalidate, UserErrorPayload, Viewer } from '@braid/kit';
import { postDeleted, postIds, postPublished } from '../contracts.js';
import type { CreatePostInput, UpdatePostInput } from '../generated/resolvers.js';
import { deletePosts, editPost, findPosts, insertPost, publishDraft } from '../store/posts.js';
import type { Db, Tables } from '../store/tables.js';
import { tagsOfAddOrRemove, tagsOfEdit } from './cache-tags.js';
import { excerptOf } from './excerpt.js';
import { createRules, updateRules } from './input.js';
import { slugAfterRetitling, slugOf } from './slug.js';
import { lockVisiblePost, NO_SUCH_POST, type PostResult } from './visibility.js';

const AUTHOR_ONLY = userError('FORBIDDEN', 'id', 'Only its author may change a post.');

/** Creates, edits, publishes and deletes posts. */
export class Authoring {
  readonly #outbox: Outbox<Tables>;
  readonly #invalidate: Invalidate;

  constructor(outbox: Outbox<Tables>, invalidate: Invalidate) {
    this.#outbox = outbox;
    this.#invalidate = invalidate;
  }

  async create(viewer: Viewer | null, input: CreatePostInput): Promise<PostResult> {
    const author = requireViewer(viewer);
    const checked = checkInput(createRules, input);
    if ('userErrors' in checked) return checked;

    const { idempotencyKey: key, ...fields } = checked.valid;
    const { title, body, tags, status } = fields;
    const id = postIds.create();
    const attempt = { userId: author.id, key, input: fields };
    const values = { id, authorId: author.id, title, body, tags, slug: slugOf(title), excerpt: excerptOf(body) };

    return this.#outbox.transact(async (tx, emit) => {
      await lockViewer(tx, author);
      const earlier = await recallIdempotencyKey(tx, attempt);
      if (earlier) return 'userErrors' in earlier ? earlier : replay(tx, earlier.earlierId);

      await claimIdempotencyKey(tx, attempt, id);
      const post = await insertPost(tx, values, status === 'PUBLISHED');
      if (post.publishedAt) emit(postPublished, { postId: id, tags });
      await this.#invalidate(tx, tagsOfAddOrRemove(post));
      return { post, userErrors: [] };
    });
  }

  async update(viewer: Viewer | null, id: string, input: UpdatePostInput): Promise<PostResult> {
    const author = requireViewer(viewer);
    const checked = checkInput(updateRules, input);
    if ('userErrors' in checked) return checked;
    const { title, body, tags, expectedVersion } = checked.valid;

    return this.#outbox.transact(async (tx) => {
      const post = await lockVisiblePost(tx, author, id, 'change');
      if (!post) return NO_SUCH_POST;
      if (post.authorId !== author.id) return AUTHOR_ONLY;
      if (expectedVersion != null && expectedVersion !== post.version) {
        return userError(
          'CONFLICT',
          'expectedVersion',
          `The post is at version ${post.version}. Read it again, then edit.`,
        );
      }
      if ((title ?? body ?? tags) === undefined) return { post, userErrors: [] };

      const slug = title !== undefined && !post.publishedAt ? slugAfterRetitling(post, title) : undefined;
      const excerpt = body === undefined ? undefined : excerptOf(body);
      const edited = await editPost(tx, post, { title, slug, body, excerpt, tags });
      await this.#invalidate(tx, tagsOfEdit(post, edited));
      return { post: edited, userErrors: [] };
    });
  }

  async publish(viewer: Viewer | null, id: string): Promise<PostResult> {
    const author = requireViewer(viewer);
    return this.#outbox.transact(async (tx, emit) => {
      const post = await lockVisiblePost(tx, author, id, 'change');
      if (!post) return NO_SUCH_POST;
      if (post.authorId !== author.id) return AUTHOR_ONLY;
      if (post.publishedAt) return { post, userErrors: [] };

      emit(postPublished, { postId: id, tags: post.tags });
      const published = await publishDraft(tx, id);
      await this.#invalidate(tx, tagsOfAddOrRemove(published));
      return { post: published, userErrors: [] };
    });
  }

  async delete(viewer: Viewer | null, id: string): Promise<{ deletedId: string; userErrors: [] } | UserErrorPayload> {
    const actor = requireViewer(viewer);
    return this.#outbox.transact(async (tx, emit) => {
      const post = await lockVisiblePost(tx, actor, id, 'change');
      if (!post) return NO_SUCH_POST;
      if (post.authorId !== actor.id && !isModerator(actor)) {
        return userError('FORBIDDEN', 'id', 'Only its author or a moderator may delete a post.');
      }
      await deletePosts(tx, [post]);
      await this.#invalidate(tx, tagsOfAddOrRemove(post));
      emit(postDeleted, { postId: id });
      return { deletedId: id, userErrors: [] };
    });
  }
}

async function replay(db: Db, id: string): Promise<PostResult> {
  const [post] = await findPosts(db, 'id', [id]);
  if (post) return { post, userErrors: [] };
  return userError('NOT_FOUND', 'idempotencyKey', 'The post that this key created has been deleted.');
}
