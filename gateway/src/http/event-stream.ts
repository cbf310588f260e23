import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { GatewayConfig } from '../config/schema.js';
import type { EventSink } from '../execute/outcome.js';
import type { Caller } from '../identify/caller.js';
import { stringifyJson } from '../json/exact.js';
import { tooSlow, type Ending } from '../subscribe/endings.js';
import { multipart, STREAM_HEADERS } from './multipart.js';

interface Protocol {
  readonly contentType: string;
  readonly opening: string;
  readonly heartbeat: string;
  event(json: string): string;
  failure(errors: Ending): string;
  readonly closing: string;
}

const apollo = multipart('graphql', 'subscriptionSpec=1.0');
const sseEvent = (json: string): string => `event: next\ndata: ${json}\n\n`;

const PROTOCOLS: Record<'sse' | 'multipart', Protocol> = {
  // graphql-sse, in its "distinct connections" mode.
  sse: {
    contentType: 'text/event-stream; charset=utf-8',
    opening: ':\n\n',
    heartbeat: ':\n\n',
    event: sseEvent,
    failure: (errors) => sseEvent(stringifyJson({ errors })),
    closing: 'event: complete\ndata:\n\n',
  },
  multipart: {
    contentType: apollo.contentType,
    opening: apollo.opening + apollo.part('{}'),
    heartbeat: apollo.part('{}'),
    event: (json) => apollo.part(`{"payload":${json}}`),
    failure: (errors) => apollo.part(stringifyJson({ payload: null, errors })),
    closing: apollo.closing,
  },
};

/** Begins a streamed reply, and returns the sink that writes to it. */
export function openEventStream(
  response: ServerResponse,
  name: keyof typeof PROTOCOLS,
  caller: Caller,
  { heartbeatMs, bufferBytes }: GatewayConfig['subscriptions'],
): EventSink {
  const protocol = PROTOCOLS[name];
  const headers: OutgoingHttpHeaders = {
    ...caller.replyHeaders,
    ...STREAM_HEADERS,
    'content-type': protocol.contentType,
  };
  response.writeHead(caller.replyStatus ?? 200, headers).write(protocol.opening);
  const heartbeat = setInterval(() => response.write(protocol.heartbeat), heartbeatMs);
  caller.onLeave(() => clearInterval(heartbeat));

  const end = (errors?: Ending): void => {
    response.end((errors ? protocol.failure(errors) : '') + protocol.closing);
    caller.leave();
  };
  return {
    end,
    next(_result, text) {
      if (response.writableLength <= bufferBytes) return void response.write(protocol.event(text));
      end(tooSlow('bufferBytes', bufferBytes));
      // The reason is queued behind everything else, and a client that has stopped reading never gets that far.
      setTimeout(() => response.writableFinished || response.destroy(), heartbeatMs).unref();
    },
  };
}
