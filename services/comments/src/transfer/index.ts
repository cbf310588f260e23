import { commentIds } from '@braid/kit';
import type { Transfer } from '@braid/transfer';
import type { z } from 'zod';
import { addRules } from '../rules/input.js';
import { commentsService } from '../service.js';
import { parentIsOnSamePost, threadHasStart } from './checks.js';

const rules = addRules.pick({ body: true });

/** A comment may have no author, and a reply may come before its parent in the file. */
export const commentsTransfer: Transfer<z.infer<typeof rules>> = {
  service: commentsService,
  ids: commentIds,
  columns: {
    postId: { type: 'reference', to: 'posts', required: true },
    authorId: { type: 'reference', to: 'users', alias: 'userId' },
    parentId: { type: 'reference', to: 'comments' },
    body: { type: 'text', required: true },
    createdAt: { type: 'date' },
  },
  rules,
  toRow: ({ body }, createdAt) => ({ body, created_at: createdAt, updated_at: createdAt }),
  checks: [parentIsOnSamePost, threadHasStart],
  unfit: { when: 'is_deleted', what: 'a comment that has been deleted' },
  foreignIds: { users: ['comments.author_id'], posts: ['comments.post_id'] },
};
