import pg from 'pg';
import type { NoticeListener, StopListening } from '../notices.js';
import { DatabaseUnavailable } from '../unavailable.js';

const PING_MS = 500;
const SILENCE_MS = 2_000;

/** Listens on a connection of its own. It is pinged, because a dead connection is as quiet as an idle one. */
export async function listenOnServer(
  config: pg.ClientConfig,
  schema: string,
  listener: NoticeListener,
): Promise<StopListening> {
  const client = new pg.Client({ ...config, application_name: `braid ${schema} notices` });
  let isListening = false;
  let timer: NodeJS.Timeout | undefined;

  function stop(): void {
    isListening = false;
    clearTimeout(timer);
    client.end().catch(() => {});
  }

  function fail(error: Error): void {
    if (!isListening) return;
    stop();
    listener.lost(error.message);
  }

  function pingSoon(): void {
    if (isListening) timer = setTimeout(() => inTime(client.query('')).then(pingSoon, fail), PING_MS);
  }

  client.on('error', fail);
  client.on('notification', ({ payload = '' }) => isListening && listener.hear(payload));
  try {
    await client.connect();
    await inTime(client.query(`listen "${schema}"`));
  } catch (error) {
    stop();
    throw new DatabaseUnavailable(error);
  }
  isListening = true;
  pingSoon();
  return stop;
}

/** pg's own `query_timeout` would blame the server when this process was too busy to read a reply that had come. */
function inTime(reply: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => setImmediate(() => reject(new Error('Query read timeout'))), SILENCE_MS);
    void reply.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
