import { once } from 'node:events';
import { createServer, request as forward, type IncomingMessage, type ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { listen } from '@braid/runtime';
import type { Random } from '../faults/seeded-random.js';

// The feed repeats each mutation's tags. It lags, so that it cannot cover for a gateway that ignores those.
const FEED_LAG_MS = 250;
const SLOW_SHARE = 0.15;

export interface ProxyOptions {
  readonly random: Random;
  /** Plays a subgraph that fails to say what it has changed. */
  readonly hidesInvalidations: boolean;
}

interface Feed {
  isOpen: boolean;
  /** All that has left the proxy's hold. */
  passed: string;
}

export interface DelayingProxy {
  readonly url: string;
  /** The invalidation feeds that gateways have opened so far. */
  feeds(): readonly Readonly<Feed>[];
  stop(): Promise<void>;
}

/** Passes requests to the service at `url` at once, and holds its replies back, so that writes overtake reads. */
export async function startDelayingProxy(url: string, options: ProxyOptions): Promise<DelayingProxy> {
  const feeds: Feed[] = [];
  const { random, hidesInvalidations } = options;

  async function relay(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const onward = forward(new URL(request.url!, url), { method: request.method, headers: request.headers });
    const [reply] = (await once(request.pipe(onward), 'response')) as [IncomingMessage];
    const { 'content-length': _length, ...headers } = reply.headers;
    response.writeHead(reply.statusCode!, headers);

    if (headers['content-type'] === 'text/event-stream') {
      response.flushHeaders();
      const feed = { isOpen: true, passed: '' };
      feeds.push(feed);
      response.on('close', () => ((feed.isOpen = false), reply.destroy()));
      for await (const chunk of reply) {
        void setTimeout(FEED_LAG_MS).then(() => {
          response.write(hidesInvalidations ? ':\n\n' : chunk);
          feed.passed += chunk;
        });
      }
      return void response.destroy();
    }
    const body = await text(reply);
    await setTimeout(random() < SLOW_SHARE ? 30 + random() * 70 : random() * 4);
    response.end(hidesInvalidations ? body.replace(/"invalidate":\[[^\]]*\]/, '"invalidate":[]') : body);
  }

  const server = createServer((request, response) => void relay(request, response).catch(() => response.destroy()));
  const listener = await listen(server, { host: '127.0.0.1', port: 0 });
  return { url: `${listener.origin}/graphql`, feeds: () => [...feeds], stop: () => listener.drain() };
}
