import type { IncomingMessage } from 'node:http';
import type { Limits } from '../config/schema.js';
import { Rejection } from '../errors/rejection.js';
import type { Load } from '../limit/load.js';

/** Only what a body has beyond this counts as load, so that a few large ones cannot shut out all the small. */
const ORDINARY_BYTES = 64 * 1024;

export function readBody(request: IncomingMessage, limits: Limits, load?: Load): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    let held = 0;

    const release = (): void => {
      load?.release('bodyBytes', held);
      held = 0;
    };
    const refuse = (error: unknown): void => {
      // The rest is read and thrown away: closing on a client that is still sending would lose it the reply.
      request.removeAllListeners('data').resume();
      chunks.length = 0;
      release();
      reject(error);
    };
    if (Number(request.headers['content-length']) > limits.bodyBytes) return refuse(tooLarge(limits));

    request.on('data', (chunk: Buffer) => {
      chunks.push(chunk);
      if ((bytes += chunk.length) > limits.bodyBytes) return refuse(tooLarge(limits));
      if (bytes <= ORDINARY_BYTES) return;
      try {
        load?.take('bodyBytes', chunk.length);
        held += chunk.length;
      } catch (error) {
        refuse(error);
      }
    });
    request.on('end', () => {
      release();
      resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks));
    });
    request.on('error', () => refuse(Rejection.of('BAD_REQUEST', 'The body was cut off.')));
  });
}

function tooLarge(limits: Limits): Rejection {
  return Rejection.overLimit('BODY_TOO_LARGE', 'The body has more bytes than', limits, 'bodyBytes');
}
