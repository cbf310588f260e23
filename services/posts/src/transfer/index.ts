import { CREATED_AT_NAMES, UPDATED_AT_NAMES, type Check, type Transfer } from '@braid/transfer';
import { sql } from 'kysely';
import { z } from 'zod';
import { postDeleted, postIds } from '../contracts.js';
import { excerptOf } from '../rules/excerpt.js';
import { createRules } from '../rules/input.js';
import { slugOf, slugs } from '../rules/slug.js';
import { postsService } from '../service.js';
import { isDraft, publicationDateOf, statusRules } from './status.js';

/** WordPress percent-encodes a slug that is not ASCII, and static sites put slashes around one. */
function plainSlug(text: string): string {
  const bare = text.replace(/^\/|\/$/g, '');
  try {
    return decodeURIComponent(bare).normalize('NFC');
  } catch {
    return bare;
  }
}

const rules = createRules.pick({ title: true, body: true, tags: true }).extend({
  ...statusRules.shape,
  slug: z
    .string()
    .transform(plainSlug)
    .refine(slugs.matches, 'must be at most 200 letters, digits and the signs - _ . ~')
    .optional(),
  createdAt: z.string().optional(),
  updatedAt: z.string().optional(),
});

const slugChecks: Check[] = [
  {
    column: 'slug',
    reason: 'is taken by an existing post',
    violations: (incoming) => sql`select position from ${incoming} as incoming join posts using (slug)`,
  },
  {
    column: 'slug',
    reason: 'is taken by an earlier row',
    violations: (incoming) => sql`
      select position from ${incoming} as incoming
      except select min(position) from ${incoming} as incoming group by slug`,
  },
];

const IS_DRAFT = 'published_at is null';

export const postsTransfer: Transfer<z.infer<typeof rules>> = {
  service: postsService,
  ids: postIds,
  columns: {
    authorId: { type: 'reference', to: 'users', aliases: ['userId'], required: true },
    title: { type: 'line', required: true },
    body: { type: 'text', required: true },
    tags: { type: 'list' },
    slug: { type: 'name', fallbacks: ['postSlug', 'postName', 'urlSlug'] },
    status: { type: 'keyword', aliases: ['postStatus', 'state'], visibility: 'optional', default: 'PUBLISHED' },
    visibility: { type: 'keyword', visibility: 'optional' },
    published: { type: 'boolean or date', aliases: ['isPublished', 'publish'], visibility: 'expected' },
    public: { type: 'boolean', aliases: ['isPublic', 'visible', 'isVisible'], visibility: 'expected' },
    draft: { type: 'boolean', aliases: ['isDraft'], visibility: 'optional' },
    private: { type: 'boolean', aliases: ['isPrivate', 'hidden', 'isHidden'], visibility: 'optional' },
    publishedAt: {
      type: 'date',
      fallbacks: [
        'publishedOn',
        'publishedDate',
        'publishDate',
        'publishAt',
        'datePublished',
        'publicationDate',
        'pubDate',
      ],
      visibility: 'expected',
    },
    createdAt: { type: 'date', fallbacks: [...CREATED_AT_NAMES, 'postDate'] },
    updatedAt: { type: 'date', fallbacks: [...UPDATED_AT_NAMES, 'postModified'] },
  },
  originalNames: ['authorId', 'userId', 'title', 'body', 'tags', 'status', 'createdAt'],
  publishes: 'content',
  rules,
  toRow(post, now) {
    const { title, body, tags, slug = slugOf(title) } = post;
    const date = publicationDateOf(post);
    const pastDate = date !== undefined && date <= now ? date : undefined;
    const createdAt = post.createdAt ?? pastDate ?? now;
    const publishedAt = isDraft(post, now) ? null : (pastDate ?? createdAt);
    return {
      slug,
      title,
      excerpt: excerptOf(body),
      body,
      tags,
      created_at: createdAt,
      updated_at: post.updatedAt ?? (publishedAt !== null && publishedAt > createdAt ? publishedAt : createdAt),
      published_at: publishedAt,
    };
  },
  checks: slugChecks,
  drafts: IS_DRAFT,
  unreferenceable: { when: IS_DRAFT, what: 'a draft, and only published posts take comments' },
  deletion: { event: postDeleted, field: 'postId' },
  foreignIds: { users: ['posts.author_id', 'likes.user_id'] },
};
