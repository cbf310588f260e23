import { idempotencyKeyRule, lineRule, textRule } from '@braid/kit';
import { z } from 'zod';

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
