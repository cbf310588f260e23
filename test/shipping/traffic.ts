import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';

const CLIENT = { 'apollographql-client-name': 'web', 'apollographql-client-version': '1.4' };
const PAUSE_MS = 100;

export interface Load {
  /** How many requests have been answered with data and no error. */
  answered: number;
  readonly failures: unknown[];
  stop(): Promise<void>;
}

/** Sends one query after another until it is stopped. */
export function startLoad(url: string, query: string): Load {
  let isRunning = true;
  const load: Load = { answered: 0, failures: [], stop: () => ((isRunning = false), running) };
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...CLIENT },
    body: JSON.stringify({ query }),
  };

  const running = (async () => {
    for (; isRunning; await sleep(PAUSE_MS)) {
      const reply = await fetch(url, request)
        .then((response) => response.json())
        .catch((error: Error) => ({ errors: [error.message] }));
      if (reply.data && !reply.errors) load.answered++;
      else load.failures.push(reply);
    }
  })();
  return load;
}

/** Subscribes without ever retrying, and keeps all that arrives, the end included. */
export function openSubscription(url: string, query: string): { received: unknown[]; close(): Promise<void> } {
  const client = createClient({ url: url.replace(/^http/, 'ws'), webSocketImpl: WebSocket, retryAttempts: 0 });
  const received: unknown[] = [];
  client.subscribe(
    { query },
    {
      next: (event) => received.push(event),
      error: (error) => received.push({ ended: error }),
      complete: () => received.push({ ended: 'complete' }),
    },
  );
  return { received, close: async () => await client.dispose() };
}
