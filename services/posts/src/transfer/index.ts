import { postDeleted } from '@braid/events';
import { postIds } from '@braid/kit';
import type { Transfer } from '@braid/transfer';
import { z } from 'zod';
import { excerptOf } from '../rules/excerpt.js';
import { createRules } from '../rules/input.js';
import { slugOf } from '../rules/slug.js';
import { postsService } from '../service.js';

const status = z.enum(createRules.shape.status.options, 'must be DRAFT or PUBLISHED').default('PUBLISHED');
const rules = createRules.pick({ title: true, body: true, tags: true }).extend({ status });

/** A published post counts as published when it was created. */
export const postsTransfer: Transfer<z.infer<typeof rules>> = {
  service: postsService,
  ids: postIds,
  columns: {
    authorId: { type: 'reference', to: 'users', alias: 'userId', required: true },
    title: { type: 'line', required: true },
    body: { type: 'text', required: true },
    tags: { type: 'list' },
    status: { type: 'keyword' },
    createdAt: { type: 'date' },
  },
  rules,
  toRow: ({ title, body, tags, status }, createdAt) => ({
    slug: slugOf(title),
    title,
    excerpt: excerptOf(body),
    body,
    tags,
    created_at: createdAt,
    updated_at: createdAt,
    published_at: status === 'PUBLISHED' ? createdAt : null,
  }),
  checks: [],
  unfit: { when: 'published_at is null', what: 'a draft, and only published posts take comments' },
  deletion: { event: postDeleted, field: 'postId' },
  foreignIds: { users: ['posts.author_id', 'likes.user_id'] },
};
