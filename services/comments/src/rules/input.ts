import { idempotencyKeyRule, textRule } from '@braid/kit';
import { z } from 'zod';

const body = textRule(10_000);

export const addRules = z.object({ body, idempotencyKey: idempotencyKeyRule });

export const updateRules = z.object({ body });
