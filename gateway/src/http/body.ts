import type { IncomingMessage } from 'node:http';
import type { Limits } from '../config/schema.js';
import { Rejection } from '../errors/rejection.js';

export function readBody(request: IncomingMessage, limits: Limits): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const tooLarge = (): void => {
      // The rest is read and thrown away: closing on a client that is still sending would lose it the reply.
      request.removeAllListeners('data').resume();
      reject(Rejection.overLimit('BODY_TOO_LARGE', 'The body has more bytes than', limits, 'bodyBytes'));
    };
    if (Number(request.headers['content-length']) > limits.bodyBytes) return tooLarge();

    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => {
      if ((bytes += chunk.length) > limits.bodyBytes) tooLarge();
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)));
    request.on('error', () => reject(Rejection.of('BAD_REQUEST', 'The body was cut off.')));
  });
}
