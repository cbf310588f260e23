import { z } from 'zod';

// In a Unicode pattern a surrogate matches only where it has no partner.
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Text that PostgreSQL can store, of at most `most` code points. */
export function wellFormedRule(most: number, text: z.ZodString = z.string()): z.ZodString {
  const fits = (value: string) => value.length <= most || (value.length <= 2 * most && [...value].length <= most);
  return text
    .refine(fits, { error: `must be at most ${most} characters long`, abort: true })
    .refine((value) => !value.includes('\0'), 'must not hold a NUL character')
    .refine((value) => !LONE_SURROGATE.test(value), 'must not hold half of a surrogate pair');
}

/** Prose, kept exactly as it was typed. */
export function textRule(most: number): z.ZodString {
  return wellFormedRule(most).refine((value) => value.trim() !== '', 'must not be blank');
}

/** One line, without the spaces around it. */
export function lineRule(most: number): z.ZodString {
  return wellFormedRule(most, z.string().trim())
    .refine((value) => value !== '', 'must not be blank')
    .refine((value) => !/\p{Cc}/u.test(value), 'must be one line, without control characters');
}

export const idempotencyKeyRule = textRule(200).nullish();
