import { invalidateAll } from '@braid/kit';
import { CREATED_AT_NAMES, UPDATED_AT_NAMES, type Transfer } from '@braid/transfer';
import { postDeleted, postIds } from '../contracts.js';
import { excerptOf } from '../rules/excerpt.js';
import { slugOf } from '../rules/slug.js';
import { postsService } from '../service.js';
import { postSearch } from '../store/search.js';
import { adapter } from './adapter.js';
import { rules, type Post } from './rules.js';
import { earlierSlugs, slugChecks } from './slugs.js';
import { isDraft, publicationDateOf } from './status.js';

const IS_DRAFT = 'published_at is null';

export const postsTransfer: Transfer<Post> = {
  service: postsService,
  ids: postIds,
  columns: {
    authorId: { type: 'reference', to: 'users', aliases: ['userId'], required: true },
    title: { type: 'line', required: 'header' },
    body: { type: 'text', required: 'header' },
    tags: { type: 'list' },
    slug: { type: 'name', fallbacks: ['postSlug', 'postName', 'urlSlug'] },
    earlierSlugs: { type: 'list' },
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
  adapter,
  toRow(post, now) {
    const { title, body, tags, slug = slugOf(title) } = post;
    const date = publicationDateOf(post);
    const pastDate = date !== undefined && date <= now ? date : undefined;
    const createdAt = post.createdAt ?? pastDate ?? now;
    const publishedAt = isDraft(post, now) ? null : (pastDate ?? createdAt);
    return {
      slug,
      is_slug_chosen: post.slug !== undefined,
      earlier_slugs: post.earlierSlugs ?? null,
      title,
      excerpt: excerptOf(body),
      excerpt_version: 1,
      body,
      tags,
      created_at: createdAt,
      updated_at: post.updatedAt ?? (publishedAt !== null && publishedAt > createdAt ? publishedAt : createdAt),
      published_at: publishedAt,
      first_published_at: publishedAt === null ? (pastDate ?? null) : null,
    };
  },
  checks: slugChecks,
  related: earlierSlugs,
  index: (db) => postSearch.catchUp(db, invalidateAll),
  drafts: IS_DRAFT,
  unreferenceable: { when: IS_DRAFT, what: 'a draft, and only published posts take comments' },
  status: {
    columns: `id as post_id, not (${IS_DRAFT}) as is_published, status_version`,
    when: `${IS_DRAFT} or status_version > 0`,
  },
  deletion: { event: postDeleted, field: 'postId' },
  foreignIds: { users: ['posts.author_id', 'likes.user_id'] },
};
