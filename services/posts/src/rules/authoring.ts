import type { Emit, Outbox } from '@braid/events';
import { checkInput, claimIdempotencyKey, isModerator } from '@braid/kit';
import { lockViewer, recallIdempotencyKey, requireViewer, userError } from '@braid/kit';
import type { Invalidate, Role, UserErrorPayload, Viewer } from '@braid/kit';
import type { Transaction } from 'kysely';
import { postDeleted, postIds, postPublished, postStatusChanged } from '../contracts.js';
import type { CreatePostInput, UpdatePostInput } from '../generated/resolvers.js';
import { deletePosts, editPost, findBodies, findPosts, insertPost, setPublished } from '../store/posts.js';
import { rememberSlug, reserveSlug } from '../store/slugs.js';
import type { Db, PostRow, Tables } from '../store/tables.js';
import { tagsOfAddOrRemove, tagsOfEdit } from './cache-tags.js';
import { excerptOf } from './excerpt.js';
import { createRules, draftRules, MAX_TAGS, publishedRules, updateRules } from './input.js';
import { checkPostingRole } from './posting-role.js';
import { slugAfterRetitling, slugOf } from './slug.js';
import { lockVisiblePost, NO_SUCH_POST, visibleTo, type PostResult } from './visibility.js';

const AUTHOR_ONLY = userError('FORBIDDEN', 'id', 'Only its author may change a post.');
const SLUG_TAKEN = userError('TAKEN', 'slug', 'Another post has this slug, or had it before. Choose another.');
const TOO_MANY_WORDS = userError('INVALID', 'body', '"body" has more distinct words than can be indexed. Shorten it.');

const PROGRAM_LIMIT_EXCEEDED = '54000';

/** Creates, edits, publishes, unpublishes and deletes posts. */
export class Authoring {
  readonly #outbox: Outbox<Tables>;
  readonly #invalidate: Invalidate;
  readonly #postingRole: Role;

  constructor(outbox: Outbox<Tables>, invalidate: Invalidate, postingRole: Role) {
    this.#outbox = outbox;
    this.#invalidate = invalidate;
    this.#postingRole = postingRole;
  }

  async create(viewer: Viewer | null, input: CreatePostInput): Promise<PostResult> {
    const author = requireViewer(viewer);
    const rules = input.status === 'DRAFT' ? draftRules : createRules;
    const checked = checkPostingRole(author, this.#postingRole) ?? checkInput(rules, input);
    if ('userErrors' in checked) return checked;

    const { idempotencyKey: key, ...fields } = checked.valid;
    const { title, body, tags, status, slug } = fields;
    const id = postIds.create();
    const attempt = { userId: author.id, key, input: fields };
    const naming = { slug: slug ?? slugOf(title), isSlugChosen: slug !== undefined };
    const values = { id, authorId: author.id, title, body, tags, ...naming, excerpt: excerptOf(body) };

    return this.#write(async (tx, emit) => {
      await lockViewer(tx, author);
      const earlier = await recallIdempotencyKey(tx, attempt);
      if (earlier) return 'userErrors' in earlier ? earlier : replay(tx, earlier.earlierId);
      if (slug !== undefined && !(await reserveSlug(tx, slug, id))) return SLUG_TAKEN;

      await claimIdempotencyKey(tx, attempt, id);
      const post = await insertPost(tx, values, status === 'PUBLISHED');
      if (post.publishedAt) emit(postPublished, { postId: id, tags });
      await this.#invalidate(tx, tagsOfAddOrRemove(post));
      return { post, userErrors: [] };
    });
  }

  async update(viewer: Viewer | null, id: string, input: UpdatePostInput): Promise<PostResult> {
    const author = requireViewer(viewer);
    const checked = checkPostingRole(author, this.#postingRole) ?? checkInput(updateRules, input);
    if ('userErrors' in checked) return checked;
    const { title, body, tags, slug, expectedVersion } = checked.valid;

    return this.#write(async (tx) => {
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
      if ((title ?? body ?? tags ?? slug) === undefined) return { post, userErrors: [] };
      const filled = post.publishedAt && checkInput(publishedRules, { title, body });
      if (filled && 'userErrors' in filled) return filled;
      // An imported post may have more tags than the limit, and an editor sends them all back.
      const maxTags = Math.max(MAX_TAGS, post.tags.length);
      if (tags && tags.length > maxTags)
        return userError('INVALID', 'tags', `"tags" must hold at most ${maxTags} tags.`);

      const naming = slug === undefined ? await followTitle(tx, post, title) : await chooseSlug(tx, post, slug);
      if ('userErrors' in naming) return naming;
      const excerpt = body === undefined ? undefined : excerptOf(body);
      const edited = await editPost(tx, post, { title, ...naming, body, excerpt, tags });
      await this.#invalidate(tx, tagsOfEdit(post, edited));
      return { post: edited, userErrors: [] };
    });
  }

  async publish(viewer: Viewer | null, id: string): Promise<PostResult> {
    const author = requireViewer(viewer);
    const notAllowed = checkPostingRole(author, this.#postingRole);
    if (notAllowed) return notAllowed;

    return this.#outbox.transact(async (tx, emit) => {
      const post = await lockVisiblePost(tx, author, id, 'change');
      if (!post) return NO_SUCH_POST;
      if (post.authorId !== author.id) return AUTHOR_ONLY;
      if (post.publishedAt) return { post, userErrors: [] };
      const [content] = await findBodies(tx, [id]);
      const filled = checkInput(publishedRules, { title: post.title, body: content?.body });
      if ('userErrors' in filled) return filled;

      const published = await setPublished(tx, post, true);
      emit(postStatusChanged, { postId: id, isPublished: true, statusVersion: published.statusVersion });
      emit(postPublished, { postId: id, tags: post.tags });
      await this.#invalidate(tx, tagsOfAddOrRemove(published));
      return { post: published, userErrors: [] };
    });
  }

  async unpublish(viewer: Viewer | null, id: string): Promise<PostResult> {
    const actor = requireViewer(viewer);
    return this.#outbox.transact(async (tx, emit) => {
      const post = await lockVisiblePost(tx, actor, id, 'change');
      if (!post) return NO_SUCH_POST;
      if (post.authorId !== actor.id && !isModerator(actor)) {
        return userError('FORBIDDEN', 'id', 'Only its author or a moderator may unpublish a post.');
      }

      // A second call sends the event again, which repairs a service that missed it.
      const draft = post.publishedAt ? await setPublished(tx, post, false) : post;
      emit(postStatusChanged, { postId: id, isPublished: false, statusVersion: draft.statusVersion });
      await this.#invalidate(tx, tagsOfAddOrRemove(post));
      return { post: visibleTo(actor, draft), userErrors: [] };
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

  /** A transaction that stores a body. A tsvector holds 1 MB of distinct words, which no prose of the allowed length has. */
  #write(change: (tx: Transaction<Tables>, emit: Emit) => Promise<PostResult>): Promise<PostResult> {
    return this.#outbox.transact(change).catch((error: unknown) => {
      if ((error as { code?: string }).code === PROGRAM_LIMIT_EXCEEDED) return TOO_MANY_WORDS;
      throw error;
    });
  }
}

type Naming = { readonly slug?: string; readonly isSlugChosen?: boolean };

async function chooseSlug(tx: Transaction<Tables>, post: PostRow, slug: string): Promise<Naming | UserErrorPayload> {
  if (slug !== post.slug) {
    if (!(await reserveSlug(tx, slug, post.id))) return SLUG_TAKEN;
    await rememberSlug(tx, post, slug);
  }
  return { slug, isSlugChosen: true };
}

/** Nobody can have linked to a post that was never public, so the slug that it leaves is not kept. */
async function followTitle(tx: Transaction<Tables>, post: PostRow, title: string | undefined): Promise<Naming> {
  if (title === undefined || post.isSlugChosen || post.publishedAt || post.firstPublishedAt) return {};
  const slug = slugAfterRetitling(post, title);
  return slug !== post.slug && (await reserveSlug(tx, slug, post.id)) ? { slug } : {};
}

async function replay(db: Db, id: string): Promise<PostResult> {
  const [post] = await findPosts(db, [id]);
  if (post) return { post, userErrors: [] };
  return userError('NOT_FOUND', 'idempotencyKey', 'The post that this key created has been deleted.');
}
