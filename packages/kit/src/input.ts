import { z } from 'zod';
import type { UserError, UserErrorPayload } from './errors.js';

/** Validates input. Returns the parsed value, or one INVALID user error for each invalid field. */
export function checkInput<Valid>(rules: z.ZodType<Valid>, input: unknown): { valid: Valid } | UserErrorPayload {
  const result = rules.safeParse(input, { error: (issue) => (issue.input === null ? 'cannot be null' : undefined) });
  if (result.success) return { valid: result.data };

  const byField = new Map<string, UserError>();
  for (const { path, message } of result.error.issues) {
    const field = String(path[0]);
    const subject = typeof path[1] === 'number' ? `${field}[${path[1]}]` : field;
    if (!byField.has(field)) byField.set(field, { code: 'INVALID', field, message: `"${subject}" ${message}.` });
  }
  return { userErrors: [...byField.values()] };
}

// In a Unicode pattern a surrogate matches only where it has no partner.
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Text that PostgreSQL can store, of at most `max` code points. */
export function wellFormedRule(max: number, text: z.ZodString = z.string()): z.ZodString {
  const fits = (value: string) => value.length <= max || (value.length <= 2 * max && [...value].length <= max);
  return text
    .refine(fits, { error: `must be at most ${max} characters long`, abort: true })
    .refine((value) => !value.includes('\0'), 'must not hold a NUL character')
    .refine((value) => !LONE_SURROGATE.test(value), 'must not hold half of a surrogate pair');
}

/** Prose, kept exactly as it was typed. */
export function textRule(max: number): z.ZodString {
  return wellFormedRule(max).refine((value) => value.trim() !== '', 'must not be blank');
}

/** One line, without the spaces around it. */
export function lineRule(max: number): z.ZodString {
  return wellFormedRule(max, z.string().trim())
    .refine((value) => value !== '', 'must not be blank')
    .refine((value) => !/\p{Cc}/u.test(value), 'must be one line, without control characters');
}

export const idempotencyKeyRule = textRule(200).nullish();

const MAX_CHARACTERS = 256;

/** Trims and shortens search text, and blanks characters that PostgreSQL rejects. Returns undefined for blank text. */
export function searchText(typed: string | null | undefined): string | undefined {
  if (!typed?.trim()) return undefined;
  return typed
    .trim()
    .slice(0, MAX_CHARACTERS)
    .replace(/[\p{Cc}\p{Surrogate}]/gu, ' ');
}
