import type { IncomingMessage } from 'node:http';
import { requestError } from '../errors.js';

/** Above the gateway's limit, since representations make a subgraph's requests larger than the client's. */
export const MOST_BODY_BYTES = 8 * 1024 * 1024;

/** The JSON object that a POST carries. */
export async function readJsonBody(request: IncomingMessage): Promise<Record<string, unknown> | undefined> {
  if (request.method !== 'POST') return undefined;
  if (!/^application\/json\b/i.test(request.headers['content-type'] ?? '')) {
    throw requestError('BAD_REQUEST', 'Send the request with "Content-Type: application/json".');
  }
  const text = await readText(request);
  try {
    const body: unknown = JSON.parse(text);
    if (typeof body === 'object' && body !== null && !Array.isArray(body)) return body as Record<string, unknown>;
  } catch (error) {
    throw requestError('BAD_REQUEST', `The body is not JSON: ${(error as Error).message}`);
  }
  throw requestError('BAD_REQUEST', 'The body must be one JSON object.');
}

function readText(request: IncomingMessage): Promise<string> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    // Past the limit the rest is still read, and dropped, so that the sender gets the refusal rather than a reset.
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes <= MOST_BODY_BYTES) chunks.push(chunk);
      else reject(requestError('PAYLOAD_TOO_LARGE', `The body is larger than ${MOST_BODY_BYTES} bytes.`));
    });
    request.on('end', () => resolve(Buffer.concat(chunks).toString()));
    request.on('error', () => reject(requestError('BAD_REQUEST', 'The request ended before its body did.')));
  });
}
