import { lineRule, textRule, wellFormedRule } from '@braid/kit';
import { z } from 'zod';

// ASCII only, so that no username can pass for another and letter case means the same in every locale.
export const USERNAME = /^[A-Za-z0-9._-]{2,40}$/;

export const emailRule = z
  .string()
  .trim()
  .max(254, { error: 'must be at most 254 characters long', abort: true })
  .regex(z.regexes.html5Email, 'must be an email address, such as ada@example.com');

const name = lineRule(100);
const password = wellFormedRule(256).refine((value) => [...value].length >= 8, 'must be at least 8 characters long');

export const signUpRules = z.object({
  username: z.string().regex(USERNAME, 'must be 2 to 40 of the letters A to Z, digits, ".", "_" and "-"'),
  email: emailRule,
  password,
  name,
});

export const profileRules = z.object({ name: name.optional(), bio: wellFormedRule(1_000).nullish() });

export const addressRules = z.object({ email: emailRule });

export const suspensionRules = z.object({ reason: textRule(1_000).nullish() });

export const newPasswordRules = z.object({ new: password });

export const resetPasswordRules = z.object({ password });
