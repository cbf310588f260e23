import type { Transform } from 'node:stream';
import { promisify } from 'node:util';
import * as zlib from 'node:zlib';
import { SubgraphError } from './subgraph-error.js';

export type Encoding = 'gzip' | 'br';

const gzip = promisify(zlib.gzip);
const brotli = promisify(zlib.brotliCompress);
/** Brotli's default is meant for files that are compressed once, and is far too slow for a request. */
const FAST_BROTLI = { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } };

const unzip = { whole: promisify(zlib.unzip), stream: zlib.createUnzip };
const DECODERS = new Map([
  ['gzip', unzip],
  ['x-gzip', unzip],
  ['deflate', unzip],
  ['br', { whole: promisify(zlib.brotliDecompress), stream: zlib.createBrotliDecompress }],
]);
/** A proxy may compress what a server has compressed. Each further layer would multiply the work of one response. */
const MAX_LAYERS = 2;

export function compress(body: string, encoding: Encoding): Promise<Buffer> {
  return encoding === 'br' ? brotli(body, FAST_BROTLI) : gzip(body);
}

/** Undoes a `Content-Encoding`, off the event loop. It stops as soon as there are more than `maxBytes`. */
export async function decompress(
  body: Buffer,
  header: string | string[],
  maxBytes: number,
): Promise<Buffer | SubgraphError> {
  try {
    for (const { whole } of decodersOf(header)) body = await whole(body, { maxOutputLength: maxBytes });
    return body;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    return code === 'ERR_BUFFER_TOO_LARGE'
      ? new SubgraphError('SUBGRAPH_REPLY_TOO_LARGE', `over ${maxBytes} bytes once decompressed (fetch.maxReplyBytes)`)
      : new SubgraphError('SUBGRAPH_INVALID_REPLY', `cannot be decompressed: ${message}`);
  }
}

/** The streams that undo a `Content-Encoding`, in the order to pipe through them. */
export function decompressors(header: string | string[] = ''): Transform[] {
  return decodersOf(header).map(({ stream }) => stream());
}

/** As in browsers, any other name counts as no encoding. graphql-sse sends `none`, and some servers send a charset. */
function decodersOf(header: string | string[]) {
  const names = String(header).toLowerCase().split(',');
  const decoders = names.flatMap((name) => DECODERS.get(name.trim()) ?? []).reverse();
  if (decoders.length > MAX_LAYERS) throw new Error(`it has more than ${MAX_LAYERS} encodings`);
  return decoders;
}
