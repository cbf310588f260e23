import type { Outbox } from '@braid/events';
import { checkInput, claimIdempotencyKey, idempotencyKeyRule, isModerator, lockIds } from '@braid/kit';
import { lockUnlessDeleted, lockViewer, recallIdempotencyKey, requireViewer, textRule, userError } from '@braid/kit';
import type { Invalidate, UserErrorPayload, Viewer } from '@braid/kit';
import { z } from 'zod';
import { commentAdded, commentIds } from '../contracts.js';
import type { AddCommentInput } from '../generated/resolvers.js';
import { editComment, insertComment } from '../store/comments.js';
import { removeComments } from '../store/removal.js';
import type { CommentRow, Db, Tables } from '../store/tables.js';
import { commentTag, tagsOfAddOrRemove } from './cache-tags.js';
import { findShown, findUndeleted, NO_SUCH_COMMENT, type IsPublished } from './visibility.js';

const bodyRule = textRule(10_000);

export const addRules = z.object({ body: bodyRule, idempotencyKey: idempotencyKeyRule });

const updateRules = z.object({ body: bodyRule });

type CommentResult = { comment: CommentRow; userErrors: [] } | UserErrorPayload;

const NO_SUCH_POST = userError('NOT_FOUND', 'postId', 'There is no published post with this id.');
const NO_SUCH_PARENT = userError('NOT_FOUND', 'parentId', 'This post has no comment with this id.');

/** Adds, edits and deletes comments. Whatever changes the shape of a thread holds its post's lock. */
export class Commenting {
  readonly #outbox: Outbox<Tables>;
  readonly #invalidate: Invalidate;
  readonly #isPublished: IsPublished;

  constructor(outbox: Outbox<Tables>, invalidate: Invalidate, isPublished: IsPublished) {
    this.#outbox = outbox;
    this.#invalidate = invalidate;
    this.#isPublished = isPublished;
  }

  async add(viewer: Viewer | null, input: AddCommentInput): Promise<CommentResult> {
    const author = requireViewer(viewer);
    const checked = checkInput(addRules, input);
    if ('userErrors' in checked) return checked;

    const { postId, parentId = null } = input;
    if (!(await this.#isPublished(postId))) return NO_SUCH_POST;

    const fields = { postId, parentId, body: checked.valid.body };
    const id = commentIds.create();
    const attempt = { userId: author.id, key: checked.valid.idempotencyKey, input: fields };

    return this.#outbox.transact(async (tx, emit) => {
      await lockViewer(tx, author);
      const earlier = await recallIdempotencyKey(tx, attempt);
      if (earlier) return 'userErrors' in earlier ? earlier : replay(tx, earlier.earlierId);

      if (!(await lockUnlessDeleted(tx, postId, 'exclusive'))) return NO_SUCH_POST;
      if (parentId !== null && (await findUndeleted(tx, parentId))?.postId !== postId) return NO_SUCH_PARENT;

      await claimIdempotencyKey(tx, attempt, id);
      emit(commentAdded, { commentId: id, postId });
      const comment = await insertComment(tx, { ...fields, id, authorId: author.id });
      await this.#invalidate(tx, tagsOfAddOrRemove(comment));
      return { comment, userErrors: [] };
    });
  }

  async update(viewer: Viewer | null, id: string, body: string): Promise<CommentResult> {
    const author = requireViewer(viewer);
    const checked = checkInput(updateRules, { body });
    if ('userErrors' in checked) return checked;

    return this.#outbox.transact(async (tx) => {
      await lockViewer(tx, author);
      const found = await findShown(tx, id);
      if (found && found.authorId !== author.id)
        return userError('FORBIDDEN', 'id', 'Only its author may edit a comment.');
      const comment = found && (await editComment(tx, id, checked.valid.body));
      if (!comment) return NO_SUCH_COMMENT;
      await this.#invalidate(tx, [commentTag(id)]);
      return { comment, userErrors: [] };
    });
  }

  async delete(viewer: Viewer | null, id: string): Promise<{ deletedId: string; userErrors: [] } | UserErrorPayload> {
    const actor = requireViewer(viewer);
    return this.#outbox.transact(async (tx) => {
      await lockViewer(tx, actor);
      // A hidden comment can be deleted too, or it would be public again as soon as its post is.
      const comment = await findUndeleted(tx, id);
      if (!comment) return NO_SUCH_COMMENT;
      if (comment.authorId !== actor.id && !isModerator(actor)) {
        if (!(await findShown(tx, id))) return NO_SUCH_COMMENT;
        return userError('FORBIDDEN', 'id', 'Only its author or a moderator may delete a comment.');
      }
      await lockIds(tx, [comment.postId], 'exclusive');
      await this.#invalidate(tx, (await removeComments(tx, [comment])).flatMap(tagsOfAddOrRemove));
      return { deletedId: id, userErrors: [] };
    });
  }
}

async function replay(db: Db, id: string): Promise<CommentResult> {
  const comment = await findUndeleted(db, id);
  if (comment) return { comment, userErrors: [] };
  return userError('NOT_FOUND', 'idempotencyKey', 'The comment that this key created has been deleted.');
}
