import { z } from 'zod';

// Numbers are left out, since one system's 1 is a draft and another's is published.
const PUBLISHED = ['PUBLISHED', 'PUBLISH', 'PUBLIC', 'TRUE', 'YES'];
const NOT_PUBLIC = [
  ...['DRAFT', 'AUTO-DRAFT', 'UNPUBLISHED', 'PENDING', 'REVIEW', 'FUTURE', 'SCHEDULED', 'FALSE', 'NO'],
  ...['PRIVATE', 'HIDDEN', 'UNLISTED', 'PROTECTED', 'PASSWORD', 'MEMBERS', 'PAID', 'TIERS', 'SENT'],
  ...['ARCHIVED', 'TRASH', 'DELETED', 'INHERIT'],
];

const statusRule = (message: string) =>
  z
    .enum([...PUBLISHED, ...NOT_PUBLIC], message)
    .transform((word) => (PUBLISHED.includes(word) ? 'PUBLISHED' : 'DRAFT'));

/** The columns that say whether a post is public. Null is an empty cell. */
export const statusRules = z.object({
  status: statusRule('must be DRAFT or PUBLISHED').optional(),
  visibility: statusRule('must be PUBLIC or PRIVATE').optional(),
  published: z.union([z.boolean(), z.string()]).nullish(),
  public: z.boolean().nullish(),
  draft: z.boolean().optional(),
  private: z.boolean().optional(),
  publishedAt: z.string().nullish(),
});

type StatusColumns = z.infer<typeof statusRules>;

export function publicationDateOf({ publishedAt, published }: StatusColumns): string | undefined {
  return publishedAt ?? (typeof published === 'string' ? published : undefined);
}

/** What was public cannot be taken back from its readers, so a post is a draft if any column says that it is not public, or not yet. */
export function isDraft(post: StatusColumns, now: string): boolean {
  if (post.status === 'DRAFT' || post.visibility === 'DRAFT' || post.draft || post.private) return true;
  if (post.published === false || post.public === false || post.public === null) return true;
  if ((publicationDateOf(post) ?? now) > now) return true;
  if (post.status === 'PUBLISHED' || post.published) return false;
  return post.published === null || (post.publishedAt === null && post.draft !== false);
}
