import { z } from 'zod';

const NAME = /^[A-Za-z][\w-]{0,62}$/;

function named(what: string): z.ZodString {
  return z.string().refine((name) => NAME.test(name), {
    error: ({ input }) =>
      `${JSON.stringify(String(input).slice(0, 80))} cannot name a ${what}. ` +
      'Start with a letter, and use at most 63 letters, digits, "_" and "-".',
  });
}

export const subgraphName = named('subgraph');
export const tokenName = named('token');
