import type { GraphQLFormattedError } from 'graphql';
import type { JsonRecord } from '../json.js';
import type { DeferFormat } from '../request/context.js';
import type { Delivery, ExecutionResult, Outcome, PendingFragment } from './outcome.js';

interface PayloadPart {
  errors?: readonly GraphQLFormattedError[] | undefined;
}

export interface SubsequentPayload {
  hasNext: boolean;
  pending?: readonly PendingFragment[] | undefined;
  incremental?: readonly PayloadPart[] | undefined;
  completed?: readonly PayloadPart[];
  extensions?: JsonRecord;
}

interface Format {
  first(result: ExecutionResult, announced: readonly PendingFragment[]): ExecutionResult;
  next(delivery: Delivery): SubsequentPayload;
}

const FORMATS: Record<DeferFormat, Format> = {
  '20220824': {
    first: (result) => ({ ...result, hasNext: true }),
    next: ({ parts, hasNext }) => ({ hasNext, incremental: parts.map(({ id, ...part }) => part) }),
  },
  'v0.2': {
    first: (result, pending) => ({ ...result, pending, hasNext: true }),
    next: ({ parts, announced, hasNext }) => ({
      hasNext,
      pending: unlessEmpty(announced),
      incremental: unlessEmpty(parts.flatMap(({ id, data, errors }) => (data ? { id, data, errors } : []))),
      completed: parts.map(({ id, data, errors }) => (data ? { id } : { id, errors: errors ?? [] })),
    }),
  },
};

/** A deferred response as the payloads that a client gets. */
export function incrementalOf(
  { result, announced, deliveries }: Outcome & { kind: 'parts' },
  format: DeferFormat = '20220824',
): { result: ExecutionResult; payloads: AsyncIterable<SubsequentPayload> } {
  const { first, next } = FORMATS[format];
  async function* payloads(): AsyncGenerator<SubsequentPayload> {
    for await (const delivery of deliveries) {
      const { extensions } = delivery;
      yield extensions ? { ...next(delivery), extensions } : next(delivery);
    }
  }
  return { result: first(result, announced), payloads: payloads() };
}

function unlessEmpty<T>(list: readonly T[]): readonly T[] | undefined {
  return list.length > 0 ? list : undefined;
}
