import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { GatewayConfig } from '../../config/schema.js';
import type { EventSink, ExecutionResult } from '../../executor/outcome.js';
import { tooSlow, type SubscriptionErrors } from '../../executor/subscription-errors.js';
import { stringifyJson } from '../../json.js';
import type { DeferFormat, RequestContext } from '../../request/context.js';

/** The framing of a `multipart/mixed` response whose parts are JSON. Each part ends with the boundary, so that a client can use it at once. */
export interface Multipart {
  readonly contentType: string;
  readonly opening: string;
  part(json: string): string;
  readonly closing: string;
}

export function multipart(boundary: string, parameter: string): Multipart {
  return {
    contentType: `multipart/mixed; boundary="${boundary}"; ${parameter}`,
    opening: `\r\n--${boundary}`,
    part: (json) => `\r\ncontent-type: application/json; charset=utf-8\r\n\r\n${json}\r\n--${boundary}`,
    closing: '--\r\n',
  };
}

/** Keeps caches and buffering proxies out of a stream's way. */
export const STREAM_HEADERS = { 'cache-control': 'no-store, no-transform', 'x-accel-buffering': 'no' };

const FRAMINGS: Record<DeferFormat, Multipart> = {
  '20220824': multipart('-', 'deferSpec=20220824'),
  'v0.2': multipart('-', 'incrementalSpec=v0.2'),
};

export async function sendParts(
  response: ServerResponse,
  { result, payloads }: { result: ExecutionResult; payloads: AsyncIterable<object> },
  format: DeferFormat,
  requestContext: RequestContext,
): Promise<void> {
  const framing = begin(response, format, requestContext);
  response.write(framing.opening + framing.part(stringifyJson(result)));
  for await (const payload of payloads) response.write(framing.part(stringifyJson(payload)));
  response.end(framing.closing);
}

/** For a client that takes nothing but multipart, when nothing was deferred. */
export function sendOnePart(
  response: ServerResponse,
  result: ExecutionResult,
  format: DeferFormat,
  requestContext: RequestContext,
): void {
  const framing = begin(response, format, requestContext);
  response.end(framing.opening + framing.part(stringifyJson({ ...result, hasNext: false })) + framing.closing);
}

function begin(
  response: ServerResponse,
  format: DeferFormat,
  { response: { status: responseStatus = 200, headers: responseHeaders } }: RequestContext,
): Multipart {
  const framing = FRAMINGS[format];
  response.writeHead(responseStatus, { ...responseHeaders, ...STREAM_HEADERS, 'content-type': framing.contentType });
  return framing;
}

interface Protocol {
  readonly contentType: string;
  readonly opening: string;
  readonly heartbeat: string;
  event(json: string): string;
  failure(errors: SubscriptionErrors): string;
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

/** Begins a streamed response, and returns the sink that writes to it. */
export function openEventStream(
  response: ServerResponse,
  name: keyof typeof PROTOCOLS,
  requestContext: RequestContext,
  { heartbeatMs, bufferBytes }: GatewayConfig['subscriptions'],
): EventSink {
  const protocol = PROTOCOLS[name];
  const headers: OutgoingHttpHeaders = {
    ...requestContext.response.headers,
    ...STREAM_HEADERS,
    'content-type': protocol.contentType,
  };
  response.writeHead(requestContext.response.status ?? 200, headers).write(protocol.opening);
  const heartbeat = setInterval(() => response.write(protocol.heartbeat), heartbeatMs);
  requestContext.cancellation.onCancel(() => clearInterval(heartbeat));

  const end = (errors?: SubscriptionErrors): void => {
    response.end((errors ? protocol.failure(errors) : '') + protocol.closing);
    requestContext.cancellation.cancel();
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
