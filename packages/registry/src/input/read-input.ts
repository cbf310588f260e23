import { ConfigError } from '@braid/runtime';
import type { z } from 'zod';

const MOST_FAULTS_SHOWN = 5;

export function readInput<Valid>(shape: z.ZodType<Valid>, input: unknown): Valid {
  const result = shape.safeParse(input);
  if (result.success) return result.data;

  const faults = result.error.issues.slice(0, MOST_FAULTS_SHOWN).map(({ code, path, message }) => {
    // Our own messages are whole sentences that name their subject.
    if (code === 'custom') return message;
    return `${path.length > 0 ? `"${path.join('.')}"` : 'The request'} is not valid. ${message}.`;
  });
  throw new ConfigError(faults.join('\n'));
}
