import type pg from 'pg';
import type { NoticeListener, StopListening } from '../database.js';
import { DatabaseReadOnlyError, DatabaseUnavailableError } from '../errors.js';
import { READ_ONLY_SETTING } from '../read-only.js';
import type { Endpoint } from './endpoint.js';
import { Echo, inTime } from './pooler.js';

const PING_MS = 500;

export interface ListenOptions {
  readonly endpoint: Endpoint;
  /**
   * The endpoint that takes writes, if it is a pooler or another URL. The listener must keep receiving test
   * notifications sent through it.
   */
  readonly echoFrom: Endpoint | undefined;
}

/**
 * Listens on a connection of its own. It is checked twice a second, because a connection that is dead, or that is left
 * on a former primary, is as quiet as an idle one.
 */
export async function listenOnServer(
  { endpoint, echoFrom }: ListenOptions,
  schema: string,
  listener: NoticeListener,
): Promise<StopListening> {
  const clients: pg.Client[] = [];
  let isListening = false;
  let timer: NodeJS.Timeout | undefined;

  function stop(): void {
    isListening = false;
    clearTimeout(timer);
    for (const client of clients.splice(0)) client.end().catch(() => {});
  }

  function fail(error: Error): void {
    if (!isListening) return;
    stop();
    listener.lost(error.message);
  }

  async function connect(to: Endpoint): Promise<pg.Client> {
    const client = await to.connect(`braid ${schema} notices`);
    clients.push(client.on('error', fail));
    return client;
  }

  function checkSoon(check: () => Promise<void>): void {
    if (isListening) timer = setTimeout(() => inTime(check()).then(() => checkSoon(check), fail), PING_MS);
  }

  try {
    const client = await connect(endpoint);
    client.on('notification', ({ channel, payload = '' }) => {
      if (isListening && channel === schema) listener.hear(payload);
    });
    const check = echoFrom ? await echoCheck(client, await connect(echoFrom)) : () => checkPrimary(client);
    await inTime(client.query(`listen "${schema}"`).then(check));
    isListening = true;
    checkSoon(check);
  } catch (error) {
    stop();
    throw new DatabaseUnavailableError(error);
  }
  return stop;
}

async function checkPrimary(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ read_only: boolean }>(`select ${READ_ONLY_SETTING} as read_only`);
  if (rows[0]?.read_only) throw new DatabaseReadOnlyError();
}

async function echoCheck(client: pg.Client, sender: pg.Client): Promise<() => Promise<void>> {
  const echo = new Echo(client);
  await inTime(echo.listen());
  return async () => {
    if (await echo.sendFrom(sender)) return;
    throw new Error('The database is read-only, or its pooler has changed to transaction mode.');
  };
}
