import { OPERATION_SORTS, RANGES } from '@braid/registry-client';
import { ConfigError } from '@braid/runtime';
import { z } from 'zod';

const MAX_ISSUES_SHOWN = 5;

export function readInput<Valid>(schema: z.ZodType<Valid>, input: unknown): Valid {
  const result = schema.safeParse(input);
  if (result.success) return result.data;

  const issues = result.error.issues.slice(0, MAX_ISSUES_SHOWN).map(({ code, path, message }) => {
    // A custom message is already a whole sentence that names the invalid value.
    if (code === 'custom') return message;
    return `${path.length > 0 ? `"${path.join('.')}"` : 'The request'} is not valid. ${message}.`;
  });
  throw new ConfigError(issues.join('\n'));
}

const NAME = /^[A-Za-z][\w-]{0,62}$/;

function named(what: string): z.ZodString {
  return z.string().refine((name) => NAME.test(name), {
    error: ({ input }) =>
      `${JSON.stringify(String(input).slice(0, 80))} cannot name a ${what}. ` +
      'Start with a letter, and use at most 63 letters, digits, "_" and "-".',
  });
}

const subgraphName = named('subgraph');
const tokenName = named('token');
export const contractName = named('contract');

const MAX_SUBGRAPHS = 500;
const MAX_INTEGER = 2 ** 31 - 1;

// Anyone with a token reads the supergraph, so a URL is no place for a password.
function isHttpUrl(text: string): boolean {
  const url = /^https?:\/\/[^\s\p{Cc}]{1,2000}$/iu.test(text) ? URL.parse(text) : null;
  return url !== null && !url.username && !url.password;
}

const routingUrl = z.string().refine(isHttpUrl, {
  error: 'A routing URL must look like http://reviews:4000/graphql, with no user name or password.',
});

const sdl = z
  .string()
  .refine((text) => text.trim() !== '', "The schema is empty. Give the subgraph's SDL.")
  .refine((text) => !/[\0\p{Surrogate}]/u.test(text), 'The schema is not plain text. Save it as UTF-8.');

const subgraphs = z.array(z.strictObject({ name: subgraphName, sdl, url: routingUrl.optional() })).max(MAX_SUBGRAPHS);

const areDistinct = (names: string[]) => names.length > 0 && new Set(names).size === names.length;
const NAME_EACH_ONCE = 'Name at least one subgraph, and none twice.';

function line(what: string, maxLength: number): z.ZodString {
  const message = `The ${what} must be one line of at most ${maxLength} characters.`;
  return z
    .string()
    .refine((text) => text.length <= maxLength && !/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/u.test(text), message);
}

const checkContext = z.strictObject({
  author: line('author', 200).optional(),
  commit: line('commit', 200).optional(),
  // The console shows this as a link, where another scheme could run a script.
  link: z
    .string()
    .refine(isHttpUrl, 'The link must be an http or https URL, with no user name or password.')
    .optional(),
});

export const proposal = z
  .strictObject({
    subgraphs: subgraphs.default([]),
    remove: z.array(subgraphName).max(MAX_SUBGRAPHS).default([]),
    force: z.boolean().default(false),
    context: checkContext.optional(),
  })
  .refine((given) => areDistinct([...given.subgraphs.map(({ name }) => name), ...given.remove]), NAME_EACH_ONCE);

export const announcement = z
  .strictObject({ subgraphs })
  .refine((given) => areDistinct(given.subgraphs.map(({ name }) => name)), NAME_EACH_ONCE);

const versionNumber = z.int().min(1).max(MAX_INTEGER);
const inQuery = (number: z.ZodInt) => z.string().transform(Number).pipe(number);

export const rollback = z.strictObject({ to: versionNumber.optional() });
export const oneVersion = z.object({ number: inQuery(versionNumber) });
export const oneCheck = z.object({ id: inQuery(versionNumber) });
export const page = z.object({
  limit: inQuery(z.int().min(1).max(1000)).default(20),
  before: inQuery(versionNumber).optional(),
});

export const oneSubgraph = z.object({ subgraph: subgraphName });
export const oneToken = z.object({ name: tokenName });

export const newToken = z.discriminatedUnion('role', [
  z.strictObject({ name: tokenName, role: z.literal('team'), subgraph: subgraphName }),
  z.strictObject({ name: tokenName, role: z.literal('gateway'), contract: contractName.optional() }),
]);

export const oneContract = z.object({ name: contractName });
export const anyContract = z.object({ contract: contractName.optional() });

const tags = z
  .array(line('name of a tag', 128))
  .max(500)
  .transform((all) => [...new Set(all)].sort())
  .default([]);

export const newContract = z.strictObject({
  name: contractName,
  includeTags: tags,
  excludeTags: tags,
  force: z.boolean().default(false),
});

export const inRange = z.object({ range: z.enum(RANGES).default('day') });
export const subgraphInRange = inRange.extend({ subgraph: subgraphName });
export const operationInRange = inRange.extend({ id: z.string().regex(/^[\w:-]{1,200}$/) });
export const operationQuery = inRange.extend({
  sort: z.enum(OPERATION_SORTS).default('requests'),
  order: z.enum(['asc', 'desc']).default('desc'),
  search: z.string().trim().default(''),
  limit: inQuery(z.int().min(1).max(10_000)).default(50),
  offset: inQuery(z.int().min(0)).default(0),
});

export const planRequest = z.strictObject({
  query: z.string(),
  operationName: z.string().optional(),
  variables: z.record(z.string(), z.unknown()).optional(),
  headers: z.record(z.string(), z.string()).optional(),
  run: z.boolean().optional(),
});
