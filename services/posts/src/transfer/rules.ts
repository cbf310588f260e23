import { z } from 'zod';
import { createRules } from '../rules/input.js';
import { slugs } from '../rules/slug.js';
import { plainSlug } from './slugs.js';
import { isDraft, statusRules } from './status.js';

const slug = z
  .string()
  .transform(plainSlug)
  .refine(slugs.matches, 'must be at most 200 letters, digits and the signs - _ . ~');

const blankOr = (rule: z.ZodType<string>) =>
  z
    .preprocess((text) => (typeof text === 'string' && text.trim() === '' ? undefined : text), rule.default(''))
    .default('');

/** The rules of each column by itself. */
export const columnRules = z.object({
  title: blankOr(createRules.shape.title),
  body: blankOr(createRules.shape.body),
  tags: createRules.shape.tags,
  ...statusRules.shape,
  slug: slug.optional(),
  earlierSlugs: z.array(slug).optional(),
  createdAt: z.string().optional(),
  updatedAt: z.string().optional(),
});

export type Post = z.infer<typeof columnRules>;

/** Only a draft may be empty. `when` has this reported together with the row's other problems. */
const filled = (field: 'title' | 'body') =>
  z.refine<Post>((post) => post[field] !== '' || isDraft(post, new Date().toISOString()), {
    path: [field],
    error: 'is required',
    when: () => true,
  });

export const rules = columnRules.check(filled('title'), filled('body'));
