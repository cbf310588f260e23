import type { IncomingMessage } from 'node:http';
import { decodeText, ConfigError } from '@braid/runtime';
import { Rejection } from '../rejection.js';

const MOST_MEGABYTES = 16;

export async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let room = MOST_MEGABYTES * 1024 * 1024;
  // Past the limit the rest is still read, and dropped, so that the sender gets the refusal rather than a reset.
  for await (const chunk of request as AsyncIterable<Buffer>) if ((room -= chunk.length) >= 0) chunks.push(chunk);
  if (room < 0) throw new Rejection(413, `The request is larger than ${MOST_MEGABYTES} MB.`);

  const text = decodeText(Buffer.concat(chunks), 'The body');
  try {
    return text.trim() === '' ? {} : JSON.parse(text);
  } catch (error) {
    throw new ConfigError(`The body is not JSON: ${(error as Error).message}`);
  }
}
