import { idempotencyKeyRule, lineRule, searchText, textRule, wellFormedRule } from '@braid/kit';
import { z } from 'zod';
import { userIds } from '../contracts.js';
import type { PostFilter } from '../generated/resolvers.js';
import type { Conditions } from '../store/listings.js';
import { slugRule } from './slug.js';

/** About 40,000 words of English. At four bytes each, a body still fits in the gateway's default limit on a request. */
export const MAX_BODY_CHARACTERS = 250_000;
export const MAX_TAGS = 10;

const title = lineRule(200);
const body = textRule(MAX_BODY_CHARACTERS);
const draftTitle = wellFormedRule(200, z.string().trim()).refine(
  (text) => !/\p{Cc}/u.test(text),
  'must be one line, without control characters',
);
const draftBody = wellFormedRule(MAX_BODY_CHARACTERS);
const slug = slugRule.nullish().transform((given) => given ?? undefined);

/** A tag in the one spelling that is stored and matched. Normalizing can take quadratic time, so length comes first. */
export const tagRule = z
  .string()
  .trim()
  .max(400, 'must be at most 40 characters long')
  .transform((tag) => tag.toLowerCase().normalize('NFC'))
  .pipe(lineRule(40));

const tags = z
  .array(tagRule)
  .nullable()
  .transform((given) => [...new Set(given)]);

export const createRules = z.object({
  title,
  body,
  tags: tags.refine(({ length }) => length <= MAX_TAGS, `must hold at most ${MAX_TAGS} tags`).default([]),
  status: z.enum(['DRAFT', 'PUBLISHED']),
  slug,
  idempotencyKey: idempotencyKeyRule,
});

export const draftRules = createRules.extend({ title: draftTitle, body: draftBody });

/** What a post must have to be public, besides what any draft has. An edit is checked only for the fields that it gives. */
const filled = z.string().refine((text) => text.trim() !== '', 'must not be blank in a published post');
export const publishedRules = z.object({ title: filled.optional(), body: filled.optional() });

export const updateRules = z.object({
  title: draftTitle.optional(),
  body: draftBody.optional(),
  slug,
  tags: tags.optional(),
  expectedVersion: z.number().nullish(),
});

/** Normalizes a filter. Returns null if no post could match it. */
export function conditionsOf(filter: PostFilter | null | undefined): Conditions | null {
  const { authorId, tag, search } = filter ?? {};
  const wantedTag = tag == null ? undefined : (tagRule.safeParse(tag).data ?? null);
  if (wantedTag === null || (authorId != null && !userIds.matches(authorId))) return null;
  return { authorId: authorId ?? undefined, tag: wantedTag, search: searchText(search) };
}
