import { commentAdded, type Outbox } from '@braid/events';
import { checkInput, claimIdempotencyKey, commentIds, holdAlive, holdViewer, isModerator, lockIds } from '@braid/kit';
import {
  recallIdempotencyKey,
  userError,
  requireViewer,
  type Outdate,
  type UserErrorPayload,
  type Viewer,
} from '@braid/kit';
import type { AddCommentInput } from '../generated/resolvers.js';
import { editComment, findComments, insertComment } from '../store/comments.js';
import { removeComments } from '../store/removal.js';
import type { CommentRow, Db, Tables } from '../store/tables.js';
import { commentTag, tagsOfPresence } from './cache-tags.js';
import { addRules, updateRules } from './input.js';

type CommentResult = { comment: CommentRow; userErrors: [] } | UserErrorPayload;

const NO_SUCH_COMMENT = userError('NOT_FOUND', 'id', 'There is no comment with this id.');
const NO_SUCH_POST = userError('NOT_FOUND', 'postId', 'There is no published post with this id.');
const NO_SUCH_PARENT = userError('NOT_FOUND', 'parentId', 'This post has no comment with this id.');

/** Adds, edits and deletes comments. Whatever changes the shape of a thread holds its post's lock. */
export class Commenting {
  readonly #outbox: Outbox<Tables>;
  readonly #outdate: Outdate;
  readonly #isPublished: (postId: string) => Promise<boolean>;

  constructor(outbox: Outbox<Tables>, outdate: Outdate, isPublished: (postId: string) => Promise<boolean>) {
    this.#outbox = outbox;
    this.#outdate = outdate;
    this.#isPublished = isPublished;
  }

  async add(viewer: Viewer | null, input: AddCommentInput): Promise<CommentResult> {
    const author = requireViewer(viewer);
    const checked = checkInput(addRules, input);
    if ('userErrors' in checked) return checked;

    const { postId, parentId = null } = input;
    if (!(await this.#isPublished(postId))) return NO_SUCH_POST;

    const wanted = { postId, parentId, body: checked.valid.body };
    const id = commentIds.create();
    const attempt = { userId: author.id, key: checked.valid.idempotencyKey, input: wanted };

    return this.#outbox.transact(async (tx, emit) => {
      await holdViewer(tx, author);
      const earlier = await recallIdempotencyKey(tx, attempt);
      if (earlier) return 'userErrors' in earlier ? earlier : replay(tx, earlier.earlierId);

      if (!(await holdAlive(tx, postId, 'exclusive'))) return NO_SUCH_POST;
      if (parentId !== null && (await findStanding(tx, parentId))?.postId !== postId) return NO_SUCH_PARENT;

      await claimIdempotencyKey(tx, attempt, id);
      emit(commentAdded, { commentId: id, postId });
      const comment = await insertComment(tx, { ...wanted, id, authorId: author.id });
      await this.#outdate(tx, tagsOfPresence(comment));
      return { comment, userErrors: [] };
    });
  }

  async update(viewer: Viewer | null, id: string, body: string): Promise<CommentResult> {
    const author = requireViewer(viewer);
    const checked = checkInput(updateRules, { body });
    if ('userErrors' in checked) return checked;

    return this.#outbox.transact(async (tx) => {
      await holdViewer(tx, author);
      const found = await findStanding(tx, id);
      if (found && found.authorId !== author.id)
        return userError('FORBIDDEN', 'id', 'Only its author may edit a comment.');
      const comment = found && (await editComment(tx, id, checked.valid.body));
      if (!comment) return NO_SUCH_COMMENT;
      await this.#outdate(tx, [commentTag(id)]);
      return { comment, userErrors: [] };
    });
  }

  async delete(viewer: Viewer | null, id: string): Promise<{ deletedId: string; userErrors: [] } | UserErrorPayload> {
    const actor = requireViewer(viewer);
    return this.#outbox.transact(async (tx) => {
      await holdViewer(tx, actor);
      const comment = await findStanding(tx, id);
      if (!comment) return NO_SUCH_COMMENT;
      if (comment.authorId !== actor.id && !isModerator(actor)) {
        return userError('FORBIDDEN', 'id', 'Only its author or a moderator may delete a comment.');
      }
      await lockIds(tx, [comment.postId], 'exclusive');
      await this.#outdate(tx, (await removeComments(tx, [comment])).flatMap(tagsOfPresence));
      return { deletedId: id, userErrors: [] };
    });
  }
}

/** The comment, unless it is missing or only the placeholder of a deleted one. */
async function findStanding(db: Db, id: string): Promise<CommentRow | undefined> {
  const [comment] = commentIds.matches(id) ? await findComments(db, [id]) : [];
  return comment?.isDeleted ? undefined : comment;
}

async function replay(db: Db, id: string): Promise<CommentResult> {
  const comment = await findStanding(db, id);
  if (comment) return { comment, userErrors: [] };
  return userError('NOT_FOUND', 'idempotencyKey', 'The comment that this key created has been deleted.');
}
