import { idempotencyKeyRule, lineRule, searchText, textRule } from '@braid/kit';
import { z } from 'zod';
import { userIds } from '../contracts.js';
import type { PostFilter } from '../generated/resolvers.js';
import type { Conditions } from '../store/listings.js';

const title = lineRule(200);
const body = textRule(50_000);

/** A tag in the one spelling that is stored and matched. */
export const tagRule = z
  .string()
  .transform((tag) => tag.toLowerCase().normalize('NFC'))
  .pipe(lineRule(40));

const tags = z
  .array(tagRule)
  .nullable()
  .transform((given) => [...new Set(given)])
  .refine((distinct) => distinct.length <= 10, 'must hold at most 10 tags');

export const createRules = z.object({
  title,
  body,
  tags: tags.default([]),
  status: z.enum(['DRAFT', 'PUBLISHED']),
  idempotencyKey: idempotencyKeyRule,
});

export const updateRules = z.object({
  title: title.optional(),
  body: body.optional(),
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
