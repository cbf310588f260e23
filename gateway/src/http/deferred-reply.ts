import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Announcement, Delivery, ExecutionResult, Outcome } from '../execute/outcome.js';
import { stringifyJson } from '../json/exact.js';
import type { DeferFormat } from './accept.js';
import { multipart, STREAM_HEADERS, type Multipart } from './multipart.js';

interface Format {
  readonly framing: Multipart;
  first(result: ExecutionResult, announced: readonly Announcement[]): object;
  next(delivery: Delivery): object;
}

const FORMATS: Record<DeferFormat, Format> = {
  '20220824': {
    framing: multipart('-', 'deferSpec=20220824'),
    first: (result) => ({ ...result, hasNext: true }),
    next: ({ parts, hasNext }) => ({ hasNext, incremental: parts.map(({ id, ...part }) => part) }),
  },
  'v0.2': {
    framing: multipart('-', 'incrementalSpec=v0.2'),
    first: (result, pending) => ({ ...result, pending, hasNext: true }),
    next: ({ parts, announced, hasNext }) => ({
      hasNext,
      pending: unlessEmpty(announced),
      incremental: unlessEmpty(parts.flatMap(({ id, data, errors }) => (data ? { id, data, errors } : []))),
      completed: parts.map(({ id, data, errors }) => (data ? { id } : { id, errors: errors ?? [] })),
    }),
  },
};

export async function sendParts(
  response: ServerResponse,
  outcome: Outcome & { kind: 'parts' },
  name: DeferFormat,
  headers: OutgoingHttpHeaders,
): Promise<void> {
  const { framing, first, next } = FORMATS[name];
  response.writeHead(200, { ...headers, ...STREAM_HEADERS, 'content-type': framing.contentType });
  response.write(framing.opening + framing.part(stringifyJson(first(outcome.result, outcome.announced))));
  for await (const delivery of outcome.deliveries) response.write(framing.part(stringifyJson(next(delivery))));
  response.end(framing.closing);
}

/** For a client that takes nothing but multipart, when nothing was deferred. */
export function sendOnePart(
  response: ServerResponse,
  result: ExecutionResult,
  name: DeferFormat,
  headers: OutgoingHttpHeaders,
): void {
  const { framing } = FORMATS[name];
  response.writeHead(200, { ...headers, ...STREAM_HEADERS, 'content-type': framing.contentType });
  response.end(framing.opening + framing.part(stringifyJson({ ...result, hasNext: false })) + framing.closing);
}

function unlessEmpty<T>(list: readonly T[]): readonly T[] | undefined {
  return list.length > 0 ? list : undefined;
}
