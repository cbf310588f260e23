import type { IncomingMessage, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { GraphQLScalarType } from 'graphql';
import PendingFile from 'graphql-upload/Upload.mjs';
import processRequest, { type FileUpload } from 'graphql-upload/processRequest.mjs';
import { badUserInput, requestError } from '../errors.js';
import { MAX_BODY_BYTES } from './json.js';

export interface UploadLimits {
  readonly maxFiles: number;
  /** Of each file. */
  readonly maxBytes: number;
}

const PREFLIGHT_HEADERS = ['apollo-require-preflight', 'graphql-require-preflight', 'x-apollo-operation-name'];

export function isMultipart({ method, headers }: IncomingMessage): boolean {
  return method === 'POST' && /^multipart\/form-data\b/i.test(headers['content-type'] ?? '');
}

/** The operation of a GraphQL multipart request. Its files follow, into temporary files that go with the response. */
export async function readMultipartBody(
  request: IncomingMessage,
  response: ServerResponse,
  { maxFiles, maxBytes }: UploadLimits,
): Promise<object> {
  // CSRF prevention: any web page can post a form, but a custom header needs a CORS preflight.
  if (!PREFLIGHT_HEADERS.some((name) => request.headers[name])) {
    throw requestError('BAD_REQUEST', 'Send a multipart request with the header "Apollo-Require-Preflight: true".');
  }
  // The parser rejects a file that is exactly at its limit, hence the extra byte.
  const limits = { maxFieldSize: MAX_BODY_BYTES, maxFiles: maxFiles, maxFileSize: maxBytes + 1 };
  const body = await processRequest(request, response, limits).catch((error: Error & { status?: number }) => {
    const code = error.status === 413 ? 'PAYLOAD_TOO_LARGE' : 'BAD_REQUEST';
    throw requestError(code, `The multipart request cannot be read: ${error.message}`);
  });
  if (Array.isArray(body)) throw requestError('BAD_REQUEST', '"operations" must be one JSON object.');
  return body;
}

/** A file that may still be arriving. */
export type Upload = Promise<FileUpload>;

const notAFile = () => badUserInput('An Upload must be a file of a GraphQL multipart request.');

export const uploadScalar = new GraphQLScalarType<Upload, never>({
  name: 'Upload',
  parseValue(value) {
    if (value instanceof PendingFile) return value.promise;
    throw notAFile();
  },
  parseLiteral() {
    throw notAFile();
  },
  serialize() {
    throw new TypeError('An Upload is input only.');
  },
});

/** The whole file, or null if it is larger than the service's limit. */
export async function readUpload(upload: Upload): Promise<Buffer | null> {
  try {
    return await buffer((await upload).createReadStream());
  } catch (error) {
    const { status, syscall, message } = error as NodeJS.ErrnoException & { status?: number };
    if (status === 413) return null;
    // A failure to write the temporary file is a server error, not bad input.
    throw syscall ? error : badUserInput(`The file did not arrive whole: ${message}`);
  }
}
