import { createParser } from 'eventsource-parser';
import { Client } from 'undici';
import { isRecord, parseJson } from '../json.js';
import type { OpenUpstream, UpstreamRequest, UpstreamSink } from './subscribe.js';

/** graphql-sse servers send a comment every 12 seconds, so a stream that is silent for this long is dead. */
const SILENCE_MS = 60_000;

/** Subscribes over graphql-sse, on a connection of its own so that it never holds up the pool for fetches. */
export const openOverSse: OpenUpstream = (request, sink) => {
  const { origin, pathname, search } = new URL(request.url.replace(/^ws/i, 'http'));
  const { connectMs } = request;
  const client = new Client(origin, { connectTimeout: connectMs, headersTimeout: connectMs, bodyTimeout: SILENCE_MS });
  read(client, pathname + search, request, sink).catch((error: Error) => sink.lost(error.message));
  return () => void client.destroy();
};

async function read(client: Client, path: string, request: UpstreamRequest, sink: UpstreamSink): Promise<void> {
  const headers = { ...request.headers, accept: 'text/event-stream', 'content-type': 'application/json' };
  const response = await client.request({ path, method: 'POST', headers, body: request.body });
  const isStream = String(response.headers['content-type']).startsWith('text/event-stream');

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
  for await (const chunk of response.body as AsyncIterable<Buffer>) {
    const text = decoder.decode(chunk, { stream: true });
    unparsed += text;
    tail = (tail + text).slice(-100);
    if (unparsed.length > request.maxEventBytes) throw new Error('an event is over fetch.maxReplyBytes');
    if (isStream) parser.feed(text);
  }

  // An event with no data line is never dispatched, and some servers end that way.
  if (/^event: ?complete\s*$/m.test(tail)) return sink.complete();
  const errorBody = !isStream && response.statusCode < 500 && unparsed.startsWith('{') && parseJson(unparsed);
  if (isRecord(errorBody) && Array.isArray(errorBody.errors)) sink.rejected(errorBody.errors);
  else sink.lost(`the stream ended early, with status ${response.statusCode}`);
}
