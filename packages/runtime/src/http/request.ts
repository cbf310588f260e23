import { randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';

export interface BodyOptions {
  readonly maxBytes: number;
  /** Makes the error for a body over `maxBytes`. */
  tooLarge(): Error;
  /** Makes the error for a connection that closes before the body ends. */
  interrupted(): Error;
  readonly budget?: BodyBudget | undefined;
}

/** Bounds the memory that all the bodies being read hold together. */
export interface BodyBudget {
  /** A body is charged only for chunks past this size, so that a few large bodies cannot shut out the small ones. */
  readonly freeBytes: number;
  /** Throws to reject the request. */
  take(bytes: number): void;
  /** Returns what a body took, once it has been read or rejected. */
  release(bytes: number): void;
}

/** Reads a request's body into memory. Rejects as soon as the body is known to be too large. */
export function readBody(request: IncomingMessage, options: BodyOptions): Promise<Buffer> {
  const { maxBytes, budget } = options;
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    let taken = 0;

    const release = (): void => {
      if (taken > 0) budget?.release(taken);
      taken = 0;
    };
    const fail = (error: unknown): void => {
      // The rest is read and dropped, because closing on a client that is still sending would lose it the response.
      request.removeAllListeners('data').resume();
      chunks.length = 0;
      release();
      reject(error);
    };
    // A client that left while the request was being authorized causes no further event.
    if (request.destroyed) return reject(options.interrupted());
    if (Number(request.headers['content-length']) > maxBytes) return fail(options.tooLarge());

    request.on('data', (chunk: Buffer) => {
      chunks.push(chunk);
      if ((bytes += chunk.length) > maxBytes) return fail(options.tooLarge());
      if (!budget || bytes <= budget.freeBytes) return;
      try {
        budget.take(chunk.length);
        taken += chunk.length;
      } catch (error) {
        fail(error);
      }
    });
    request.on('end', () => {
      release();
      resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks));
    });
    request.on('error', () => fail(options.interrupted()));
  });
}

const PLAIN_ID = /^[\w.:-]{1,128}$/;

/** The client's `x-request-id` if it is safe to log and forward, else a new one. */
export function requestIdOf(headers: IncomingHttpHeaders): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && PLAIN_ID.test(given) ? given : randomUUID();
}
