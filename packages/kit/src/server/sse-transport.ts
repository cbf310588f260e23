import type { ServerResponse } from 'node:http';
import { createHandler } from 'graphql-sse';
import { serviceUnavailable } from '../errors.js';
import type { Credentials } from '../request-context.js';
import type { Endpoint, Transport } from './endpoint.js';
import { readJsonBody } from './json.js';
import { streamExecutors } from './stream-executors.js';

const MAX_UNSENT_BYTES = 8 * 1024 * 1024;

/** graphql-sse in its "distinct connections" mode, which needs no state between requests. */
export function serveSse(endpoint: Endpoint): { handle: Transport; stop(): void } {
  const open = new Set<ServerResponse>();
  let stopped = false;
  const handler = createHandler<undefined, Credentials, Record<string, unknown>>({
    schema: endpoint.schema,
    ...streamExecutors(endpoint),
    authenticate: () => null,
    context: (request) => ({ ...request.context }),
  });

  const handle: Transport = async (request, response, record) => {
    record.kind = 'stream';
    if (stopped) throw serviceUnavailable('The service is stopping. Subscribe again.');
    const left = new AbortController();
    open.add(response);
    response.once('close', () => {
      open.delete(response);
      left.abort();
    });

    const [body, { status, headers }] = await handler({
      method: request.method ?? 'GET',
      url: request.url ?? '',
      headers: new Headers({ accept: 'text/event-stream', 'content-type': 'application/json' }),
      body: (await readJsonBody(request)) ?? null,
      raw: undefined,
      context: record,
    });
    response.writeHead(status, headers);
    if (body === null || typeof body === 'string') response.end(body);
    else await pump(body, response, left.signal);
  };

  return {
    handle,
    stop() {
      stopped = true;
      // Streams are cut, because a client takes "complete" to mean that it need not subscribe again.
      for (const response of open) response.destroy();
    },
  };
}

async function pump(chunks: AsyncGenerator<string, void, undefined>, response: ServerResponse, left: AbortSignal) {
  const leave = () => void chunks.return();
  left.addEventListener('abort', leave);
  // The subscriber may have gone while it was being authenticated.
  if (left.aborted) leave();
  for await (const chunk of chunks) {
    // The library queues without bound behind a reader that waits, so a slow one is dropped instead.
    if (response.writableLength > MAX_UNSENT_BYTES) response.destroy();
    else response.write(chunk);
  }
  response.end();
}
