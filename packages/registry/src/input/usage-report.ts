import { LATENCY_BUCKETS, MAX_OPERATION_TEXT_LENGTH } from '@braid/registry-client';
import { z } from 'zod';
import { contractName } from './requests.js';

const MAX_ENTRIES = 10_000;
const MAX_NAME_LENGTH = 100;
const COORDINATE = /^@?\w{1,200}(\.\w{1,200})?(\(\w{1,200}:\))?$/;
// Control and formatting characters could redraw a terminal or reorder a line, and PostgreSQL cannot store a NUL.
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;
const UNSTORABLE = /[\0\p{Cs}]/u;

// A gateway retries a rejected report, so text that came from its clients is sanitized instead of rejected.
const clientText = z
  .string()
  .nullish()
  .transform((text) => text?.slice(0, MAX_NAME_LENGTH).replace(UNPRINTABLE, '').trim() || null);

const label = clientText.transform((text) => text ?? 'UNKNOWN');
const id = z.string().regex(/^[\w-]{1,128}$/);
const count = z.int().nonnegative();
const amount = z.number().nonnegative();
const errorCodes = z.array(z.object({ code: label, count })).default([]);
const latency = z.array(count).max(LATENCY_BUCKETS).default([]);

function addsUp(total: number, outcomes: { errors: number; latency: number[] }): boolean {
  return outcomes.errors <= total && outcomes.latency.reduce((sum, each) => sum + each, 0) <= total;
}

const subgraph = z
  .object({
    name: label,
    fetches: count,
    durationMs: amount.max(Number.MAX_SAFE_INTEGER),
    errors: count,
    errorCodes,
    latency,
  })
  .refine((given) => addsUp(given.fetches, given), 'A subgraph in the report has more errors or timings than fetches.');

const entry = z.object({
  id,
  name: clientText,
  client: z.object({ name: clientText, version: clientText }),
  count: z.int().positive(),
  coordinates: z.array(z.string()).transform((all) => [...new Set(all)].filter((each) => COORDINATE.test(each)).sort()),
  kind: z.enum(['query', 'mutation', 'subscription']).optional(),
  text: z.string().transform(storable).optional(),
  // A client can make an estimate infinite, which JSON sends as null.
  cost: amount.optional().catch(undefined),
  outcomes: z.object({ errors: count, errorCodes, latency, subgraphs: z.array(subgraph).default([]) }).optional(),
});

function storable(text: string): string | undefined {
  return text !== '' && text.length <= MAX_OPERATION_TEXT_LENGTH && !UNSTORABLE.test(text) ? text : undefined;
}

const counted = entry.refine(
  (given) => !given.outcomes || addsUp(given.count, given.outcomes),
  'An operation in the report has more errors or timings than requests.',
);

export const usageReport = z
  .object({
    id: id.optional(),
    contract: contractName.optional(),
    limits: z.object({ cost: amount, listSize: amount }).optional().catch(undefined),
    operations: z.array(counted).max(MAX_ENTRIES),
    continued: z
      .array(entry.extend({ count: z.literal(0) }))
      .max(MAX_ENTRIES)
      .default([]),
  })
  .transform(({ continued, ...report }) => ({
    ...report,
    operations: [...report.operations, ...continued] as ReportEntry[],
  }));

export type Report = z.output<typeof usageReport>;
export type ReportEntry = z.output<typeof entry>;

export const oneCoordinate = z.object({ coordinate: z.string().regex(COORDINATE) });
