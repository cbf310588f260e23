import type { IncomingMessage, ServerResponse } from 'node:http';
import processRequest from 'graphql-upload/processRequest.mjs';
import { requestError } from '../errors.js';
import { MOST_BODY_BYTES } from '../serve/read-body.js';

export interface UploadLimits {
  readonly mostFiles: number;
  /** Of each file. */
  readonly mostBytes: number;
}

const PREFLIGHT_HEADERS = ['apollo-require-preflight', 'graphql-require-preflight', 'x-apollo-operation-name'];

export function isMultipart({ method, headers }: IncomingMessage): boolean {
  return method === 'POST' && /^multipart\/form-data\b/i.test(headers['content-type'] ?? '');
}

/** The operation of a GraphQL multipart request. Its files follow, into temporary files that go with the response. */
export async function readMultipartBody(
  request: IncomingMessage,
  response: ServerResponse,
  { mostFiles, mostBytes }: UploadLimits,
): Promise<object> {
  // Any web page can post a form, but none can add a header without the server's leave.
  if (!PREFLIGHT_HEADERS.some((name) => request.headers[name])) {
    throw requestError('BAD_REQUEST', 'Send a multipart request with the header "Apollo-Require-Preflight: true".');
  }
  // The parser takes a file that reaches its limit to have passed it.
  const limits = { maxFieldSize: MOST_BODY_BYTES, maxFiles: mostFiles, maxFileSize: mostBytes + 1 };
  const body = await processRequest(request, response, limits).catch((error: Error & { status?: number }) => {
    const code = error.status === 413 ? 'PAYLOAD_TOO_LARGE' : 'BAD_REQUEST';
    throw requestError(code, `The multipart request cannot be read: ${error.message}`);
  });
  if (Array.isArray(body)) throw requestError('BAD_REQUEST', '"operations" must be one JSON object.');
  return body;
}
