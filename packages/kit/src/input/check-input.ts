import type { z } from 'zod';
import type { UserErrorPayload, UserError } from './user-error.js';

/** The input as the rules tidy it, or one INVALID for each field that breaks them. */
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
