import type { IncomingMessage } from 'node:http';
import type { Limits } from '../../config/schema.js';
import { RequestError } from '../../request/errors.js';

export type BodyFormat = 'json' | 'graphql' | 'form' | 'multipart';

/**
 * The body of a request that the app's body parser has already read, and decompressed. It is turned back into bytes,
 * so that it meets the same checks and limits as any other.
 */
export function bodyFromParser(request: IncomingMessage, format: BodyFormat, limits: Limits): Buffer {
  // NestJS and Cloud Functions keep the bytes in `rawBody`, where a long number still has all of its digits.
  const { body, rawBody } = request as { body?: unknown; rawBody?: unknown };
  const hasRawBody = Buffer.isBuffer(rawBody) && request.headers['content-encoding'] === undefined;
  const bytes = hasRawBody ? rawBody : bytesOf(body, format);
  if (bytes.length > limits.bodyBytes)
    throw RequestError.overLimit('BODY_TOO_LARGE', 'The body has more bytes than', limits, 'bodyBytes');
  return bytes;
}

function bytesOf(body: unknown, format: BodyFormat): Buffer {
  if (body === undefined)
    throw new Error('The app read the request body and left no req.body. Mount the gateway before whatever reads it.');
  if (Buffer.isBuffer(body)) return body;
  if (typeof body === 'string') return Buffer.from(body);
  try {
    if (format !== 'form') return Buffer.from(JSON.stringify(body));
    const fields = Object.entries(body ?? {}).map(([name, value]): [string, string] => [
      name,
      typeof value === 'string' ? value : JSON.stringify(value),
    ]);
    return Buffer.from(String(new URLSearchParams(fields)));
  } catch {
    throw RequestError.of('BAD_REQUEST', 'The body is nested too deeply, or is not JSON.');
  }
}
