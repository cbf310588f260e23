import { pipeline, type Readable } from 'node:stream';
import { createParser } from 'eventsource-parser';
import type { Dispatcher } from 'undici';
import { isRecord, parseJson } from '../json.js';
import { decompressors } from './compression.js';
import type { OpenUpstream, TransportSink, UpstreamRequest } from './subscribe.js';

/** graphql-sse servers send a comment every 12 seconds, so a stream that is silent for this long is dead. */
const SILENCE_MS = 60_000;

/** Subscribes over graphql-sse, on a connection of its own so that it never holds up the pool for fetches. */
export const openOverSse: OpenUpstream = (request, sink) => {
  const { url, network, connectMs } = request;
  const client = network.open(url.origin, {
    connectTimeout: connectMs,
    headersTimeout: connectMs,
    bodyTimeout: SILENCE_MS,
  });
  read(client, request, sink).catch((error: Error) => sink.lost(error.message));
  return () => void client.destroy();
};

async function read(client: Dispatcher, request: UpstreamRequest, sink: TransportSink): Promise<void> {
  const headers = { ...request.headers, accept: 'text/event-stream', 'content-type': 'application/json' };
  const path = request.url.pathname + request.url.search;
  const response = await client.request({ path, method: 'POST', headers, body: request.body });
  const isStream = String(response.headers['content-type']).startsWith('text/event-stream');
  if (isStream) sink.opened();
  response.body.on('error', () => {});
  const body = decompressors(response.headers['content-encoding']).reduce<Readable>(
    (from, to) => pipeline(from, to, () => {}),
    response.body,
  );

  let unparsed = '';
  let tail = '';
  const parser = createParser({
    onComment: () => (unparsed = ''),
    onEvent({ event = 'next', data }) {
      unparsed = '';
      if (event === 'complete') sink.complete();
      else if (event === 'next') sink.next(parseJson(data));
    },
  });
  const decoder = new TextDecoder();
  for await (const chunk of body as AsyncIterable<Buffer>) {
    const text = decoder.decode(chunk, { stream: true });
    unparsed += text;
    tail = (tail + text).slice(-100);
    if (unparsed.length > request.maxEventBytes) throw new Error('an event is over fetch.maxReplyBytes');
    if (isStream) parser.feed(text);
  }

  // An event with no data line is never dispatched, and some servers end that way.
  if (/^event: ?complete\s*$/m.test(tail)) return sink.complete();
  if (isStream) return sink.lost(`the stream ended early, with status ${response.statusCode}`);
  sink.answered(response.statusCode, response.headers.location, errorsIn(unparsed));
}

function errorsIn(body: string): unknown[] | undefined {
  try {
    const json = parseJson(body);
    return isRecord(json) && Array.isArray(json.errors) && json.errors.length > 0 ? json.errors : undefined;
  } catch {
    return undefined;
  }
}
