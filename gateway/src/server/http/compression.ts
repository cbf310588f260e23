import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import { brotliCompress, brotliDecompressSync, constants, gunzipSync, gzip, inflateSync } from 'node:zlib';
import type { GatewayConfig, Limits } from '../../config/schema.js';
import { RequestError } from '../../request/errors.js';
import { addContentHeaders, sendJsonText, type JsonSender } from './json-response.js';

const DECODERS = new Map([
  ['gzip', gunzipSync],
  ['x-gzip', gunzipSync],
  ['deflate', inflateSync],
  ['br', brotliDecompressSync],
]);

/**
 * Decodes a request body, and stops as soon as the output passes `limits.bodyBytes`. It runs on the event loop, where
 * it takes less time than parsing the result does, so that only one decoder holds memory at a time.
 */
export function decompress(body: Buffer, contentEncoding: string, limits: Limits): Buffer {
  const encoding = contentEncoding.toLowerCase();
  if (encoding === 'identity' || encoding === '') return body;
  const decode = DECODERS.get(encoding);
  if (!decode) {
    const message = 'Content-Encoding must be gzip, br or deflate.';
    throw RequestError.of('UNSUPPORTED_MEDIA_TYPE', message, undefined, { 'accept-encoding': 'gzip, br, deflate' });
  }
  try {
    return decode(body, { maxOutputLength: limits.bodyBytes });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE'
      ? RequestError.overLimit('BODY_TOO_LARGE', 'Once decompressed, the body has more bytes than', limits, 'bodyBytes')
      : RequestError.of('BAD_REQUEST', `The body is not valid ${encoding}, though Content-Encoding says that it is.`);
  }
}

const [toBrotli, toGzip] = [promisify(brotliCompress), promisify(gzip)];

// Brotli's default quality is meant for static files, and would take longer than the request.
const ENCODERS = {
  br: (body: Buffer) => toBrotli(body, { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } }),
  gzip: (body: Buffer) => toGzip(body),
};

/** Gives a sender that compresses a response if its client accepts that. Compression runs off the event loop. */
export function compressingSender({ minBytes }: GatewayConfig['compression']): JsonSender {
  return (response, status, json, headers = {}, type) => {
    const encoding = json.length >= minBytes && chooseEncoding(response.req.headers['accept-encoding']);
    if (!encoding || String(headers['cache-control']).includes('no-transform'))
      return sendJsonText(response, status, json, headers, type);

    ENCODERS[encoding](Buffer.from(json, 'latin1'))
      .then((body) => {
        addContentHeaders(headers, body.length, type);
        sendEncoded(response, status, body, { ...headers, 'content-encoding': encoding });
      })
      .catch((error: Error) => response.destroy(error));
  };
}

function sendEncoded(response: ServerResponse, status: number, body: Buffer, headers: OutgoingHttpHeaders): void {
  if (!response.destroyed) response.writeHead(status, headers).end(body);
}

/** The encoding with the highest quality in `Accept-Encoding`. Brotli wins a tie. */
function chooseEncoding(header = ''): keyof typeof ENCODERS | undefined {
  const qualities = new Map<string, number>();
  for (const entry of header.toLowerCase().replace(/\s/g, '').split(',')) {
    const [name = '', quality = 1] = entry.split(';q=');
    qualities.set(name, Number(quality) || 0);
  }
  const [br = 0, gzip = 0] = ['br', 'gzip'].map((name) => qualities.get(name) ?? qualities.get('*'));
  const best = Math.max(br, gzip);
  if (best <= 0 || best < (qualities.get('identity') ?? 0)) return undefined;
  return br === best ? 'br' : 'gzip';
}
