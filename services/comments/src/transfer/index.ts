import { CREATED_AT_NAMES, UPDATED_AT_NAMES, type Transfer } from '@braid/transfer';
import { z } from 'zod';
import { commentIds } from '../contracts.js';
import { addRules } from '../rules/commenting.js';
import { commentsService } from '../service.js';
import { parentIsOnSamePost, threadHasNoCycle } from './checks.js';

const rules = addRules
  .pick({ body: true })
  .extend({ createdAt: z.string().optional(), updatedAt: z.string().optional() });

/** A comment may have no author, and a reply may come before its parent in the file. */
export const commentsTransfer: Transfer<z.infer<typeof rules>> = {
  service: commentsService,
  ids: commentIds,
  columns: {
    postId: { type: 'reference', to: 'posts', required: true },
    authorId: { type: 'reference', to: 'users', aliases: ['userId'] },
    parentId: { type: 'reference', to: 'comments' },
    body: { type: 'text', required: true },
    createdAt: { type: 'date', fallbacks: [...CREATED_AT_NAMES, 'commentDate'] },
    updatedAt: { type: 'date', fallbacks: UPDATED_AT_NAMES },
  },
  originalNames: ['postId', 'authorId', 'userId', 'parentId', 'body', 'createdAt'],
  publishes: 'content',
  rules,
  toRow: ({ body, createdAt, updatedAt }, now) => ({
    body,
    created_at: createdAt ?? now,
    updated_at: updatedAt ?? createdAt ?? now,
  }),
  checks: [parentIsOnSamePost, threadHasNoCycle],
  unreferenceable: { when: 'is_deleted', what: 'a comment that has been deleted' },
  foreignIds: { users: ['comments.author_id'], posts: ['comments.post_id'] },
};
