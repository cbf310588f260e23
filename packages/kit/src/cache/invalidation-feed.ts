import type { ServerResponse } from 'node:http';
import type { Database, StopListening } from '@braid/database';
import type { Logger } from '@braid/runtime';
import { serviceUnavailable } from '../errors.js';

const HEARTBEAT_MS = 500;
const MAX_UNSENT_BYTES = 1024 * 1024;

/**
 * Streams the cache tags of every committed change to gateways. The tags come through PostgreSQL's NOTIFY, so every
 * replica gets them even if the writer dies as it commits. A stream is closed whenever it might have missed a tag.
 */
export class InvalidationFeed {
  readonly #readers = new Set<ServerResponse>();
  readonly #listen: () => Promise<StopListening>;
  #listening: Promise<StopListening> | undefined;
  #isStopped = false;

  constructor(database: Database, service: string, logger: Logger) {
    this.#listen = () =>
      database.listen(service, {
        hear: (notice) => this.#readers.forEach((reader) => send(reader, `data: ${notice}\n\n`)),
        lost: (reason) => {
          logger.warn({ reason }, 'lost the connection that invalidations come by');
          this.#endAll();
        },
      });
  }

  async serve(response: ServerResponse): Promise<void> {
    if (this.#isStopped) throw serviceUnavailable('The service is stopping.');
    const listening = (this.#listening ??= this.#listen());
    await listening.catch((error: unknown) => {
      if (this.#listening === listening) this.#listening = undefined;
      throw error;
    });
    if (this.#listening !== listening) throw serviceUnavailable('Changes cannot be heard at present. Try again.');
    if (response.destroyed) return;

    response.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' });
    if (response.req.method === 'HEAD') return void response.end();
    const beat = () => send(response, ':\n\n');
    const heartbeat = setInterval(beat, HEARTBEAT_MS);
    this.#readers.add(response);
    response.once('close', () => {
      clearInterval(heartbeat);
      this.#readers.delete(response);
    });
    beat();
  }

  async stop(): Promise<void> {
    const listening = this.#listening;
    this.#isStopped = true;
    this.#endAll();
    (await listening?.catch(() => undefined))?.();
  }

  #endAll(): void {
    this.#listening = undefined;
    for (const reader of this.#readers) reader.end();
    this.#readers.clear();
  }
}

function send(reader: ServerResponse, text: string): void {
  if (reader.writableLength > MAX_UNSENT_BYTES) reader.destroy();
  else if (!reader.writableEnded) reader.write(text);
}
