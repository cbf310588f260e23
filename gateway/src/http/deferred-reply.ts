import type { ServerResponse } from 'node:http';
import type { DeferFormat } from '../execute/incremental.js';
import type { ExecutionResult } from '../execute/outcome.js';
import type { Caller } from '../identify/caller.js';
import { stringifyJson } from '../json/exact.js';
import { multipart, STREAM_HEADERS, type Multipart } from './multipart.js';

const FRAMINGS: Record<DeferFormat, Multipart> = {
  '20220824': multipart('-', 'deferSpec=20220824'),
  'v0.2': multipart('-', 'incrementalSpec=v0.2'),
};

export async function sendParts(
  response: ServerResponse,
  { result, payloads }: { result: ExecutionResult; payloads: AsyncIterable<object> },
  format: DeferFormat,
  caller: Caller,
): Promise<void> {
  const framing = begin(response, format, caller);
  response.write(framing.opening + framing.part(stringifyJson(result)));
  for await (const payload of payloads) response.write(framing.part(stringifyJson(payload)));
  response.end(framing.closing);
}

/** For a client that takes nothing but multipart, when nothing was deferred. */
export function sendOnePart(
  response: ServerResponse,
  result: ExecutionResult,
  format: DeferFormat,
  caller: Caller,
): void {
  const framing = begin(response, format, caller);
  response.end(framing.opening + framing.part(stringifyJson({ ...result, hasNext: false })) + framing.closing);
}

function begin(response: ServerResponse, format: DeferFormat, { replyStatus = 200, replyHeaders }: Caller): Multipart {
  const framing = FRAMINGS[format];
  response.writeHead(replyStatus, { ...replyHeaders, ...STREAM_HEADERS, 'content-type': framing.contentType });
  return framing;
}
