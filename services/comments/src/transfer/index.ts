import { lineRule, textRule } from '@braid/kit';
import { CREATED_AT_NAMES, shorten, UPDATED_AT_NAMES, type Adapter, type Transfer } from '@braid/transfer';
import { sql } from 'kysely';
import { z } from 'zod';
import { commentIds } from '../contracts.js';
import { addRules } from '../rules/commenting.js';
import { commentsService } from '../service.js';
import { guestIsNoMember, parentIsOnSamePost, threadHasNoCycle } from './checks.js';

const MAX_NAME_CHARACTERS = 100;
/** WordPress allows 65,525 characters, and another system's comment is kept whole. */
const MAX_ADAPTED_CHARACTERS = 100_000;

const rules = addRules.pick({ body: true }).extend({
  guestName: lineRule(MAX_NAME_CHARACTERS).optional(),
  createdAt: z.string().optional(),
  updatedAt: z.string().optional(),
});

type Comment = z.infer<typeof rules>;

const adapter: Adapter<Comment> = {
  fit(comment, notes) {
    if (typeof comment.guestName !== 'string') return;
    const name = shorten(comment.guestName, MAX_NAME_CHARACTERS);
    if (name !== comment.guestName) notes.add('changed', 'long names of guests, shortened', [name]);
    comment.guestName = name;
  },
  rules: rules.extend({ body: textRule(MAX_ADAPTED_CHARACTERS) }),
};

/** A comment may have no author, and a reply may come before its parent in the file. */
export const commentsTransfer: Transfer<Comment> = {
  service: commentsService,
  ids: commentIds,
  columns: {
    postId: { type: 'reference', to: 'posts', required: true },
    authorId: { type: 'reference', to: 'users', aliases: ['userId'] },
    parentId: { type: 'reference', to: 'comments' },
    guestName: { type: 'line' },
    body: { type: 'text', required: true },
    createdAt: { type: 'date', fallbacks: [...CREATED_AT_NAMES, 'commentDate'] },
    updatedAt: { type: 'date', fallbacks: UPDATED_AT_NAMES },
  },
  originalNames: ['postId', 'authorId', 'userId', 'parentId', 'body', 'createdAt'],
  publishes: 'content',
  rules,
  adapter,
  toRow: ({ body, guestName = null, createdAt, updatedAt }, now) => ({
    body,
    guest_name: guestName,
    created_at: createdAt ?? now,
    updated_at: updatedAt ?? createdAt ?? now,
  }),
  checks: [parentIsOnSamePost, threadHasNoCycle, guestIsNoMember],
  unreferenceable: { when: 'is_deleted', what: 'a comment that has been deleted' },
  follows: {
    kind: 'posts',
    table: 'post_statuses',
    // The lock keeps a status from changing while the new comments are counted as shown or hidden.
    write: (rows, tx) =>
      sql`
        lock table post_statuses in share row exclusive mode;
        insert into post_statuses select * from ${rows}
        on conflict (post_id) do update set is_published = excluded.is_published, status_version = excluded.status_version
        where post_statuses.status_version < excluded.status_version`.execute(tx),
  },
  foreignIds: {
    users: ['comments.author_id', 'reports.reporter_id', 'reports.resolver_id'],
    posts: ['comments.post_id', 'post_statuses.post_id', 'reports.post_id'],
  },
  // Restoring a post's comments puts them in order.
  notExported: ['unordered_threads'],
};
