import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { requestIdOf, type Logger } from '@braid/runtime';
import type { Dispatcher } from 'undici';
import { RequestError } from '../../request/errors.js';
import type { SubgraphClient } from '../../subgraph/client.js';
import { sendRequestError } from './json-response.js';

const DOWN = ['accept', 'if-none-match', 'if-modified-since', 'range', 'if-range'];
const UP = [
  'content-type',
  'content-length',
  'content-encoding',
  'content-disposition',
  'content-range',
  'accept-ranges',
  'cache-control',
  'etag',
  'last-modified',
  'vary',
];
// What a subgraph serves here has the gateway's origin, so it must never be able to run as a page.
const INERT = { 'x-content-type-options': 'nosniff', 'content-security-policy': "default-src 'none'; sandbox" };

/** Whether a path could be read by some server as leading out of the folder that it starts with. */
export function mayEscape(path: string): boolean {
  return /\/\.\.?([/;]|$)|\\|%2e|%2f|%5c|%25|%00/i.test(path);
}

/** Passes a GET or HEAD to the same path at a subgraph. It never throws. */
export async function passThrough(
  subgraph: SubgraphClient,
  request: IncomingMessage,
  response: ServerResponse,
  logger: Logger,
): Promise<void> {
  const requestId = requestIdOf(request.headers);
  const headers = [
    ...subgraph.headerRules.forwarded(request.headers),
    ...pick(request.headers, DOWN).flat(),
    'x-request-id',
    requestId,
  ];
  try {
    const upstream = await requestFromAnyReplica(subgraph, {
      path: request.url ?? '',
      method: request.method === 'HEAD' ? 'HEAD' : 'GET',
      headers,
      headersTimeout: subgraph.settings.timeoutMs,
      signal: AbortSignal.timeout(subgraph.settings.uploadTimeoutMs),
    });
    response.writeHead(upstream.statusCode, {
      ...Object.fromEntries(pick(upstream.headers, UP)),
      ...INERT,
      'x-request-id': requestId,
    });
    await pipeline(upstream.body, response);
  } catch (error) {
    if (response.headersSent) return void response.destroy();
    logger.warn({ requestId, subgraph: subgraph.name, detail: (error as Error).message }, 'route failed');
    sendRequestError(
      response,
      RequestError.of('SUBGRAPH_UNAVAILABLE', `The subgraph "${subgraph.name}" is unavailable.`),
    );
  }
}

async function requestFromAnyReplica(
  subgraph: SubgraphClient,
  options: Dispatcher.RequestOptions,
): Promise<Dispatcher.ResponseData> {
  let failure: unknown;
  for (const { origin } of subgraph.replicasToTry()) {
    try {
      const upstream = await subgraph.slowDispatcher.request({ ...options, origin });
      if (upstream.statusCode < 500 && upstream.statusCode !== 408) return upstream;
      await upstream.body.dump();
      failure = new Error(`status ${upstream.statusCode}`);
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}

function pick(headers: IncomingHttpHeaders, names: readonly string[]): [string, string][] {
  return names.filter((name) => name in headers).map((name) => [name, String(headers[name])]);
}
