import type { Logger } from '@braid/runtime';
import { jetstreamManager, JetStreamApiCodes, JetStreamApiError, StorageType } from '@nats-io/jetstream';
import type { JetStreamClient, JetStreamManager } from '@nats-io/jetstream';
import { connect, nanos, type NatsConnection, type NodeConnectionOptions } from '@nats-io/transport-node';

const RETENTION_MS = 7 * 24 * 60 * 60 * 1_000;
const TIMEOUT_MS = 2_000;

export interface Session {
  readonly connection: NatsConnection;
  readonly manager: JetStreamManager;
  readonly client: JetStreamClient;
  /** Where the stream ended when this session began. */
  readonly lastSequence: number;
}

/**
 * A connection to NATS on which the stream is known to exist. The client's own reconnection is off: whoever next needs
 * a session makes a new one, so a first start, a restart and a broker that lost its data all take the same path.
 */
export class JetStreamLink {
  readonly #options: NodeConnectionOptions;
  readonly #stream: string;
  readonly #logger: Logger;
  #session: Promise<Session> | undefined;
  #closed = false;

  constructor(options: NodeConnectionOptions, stream: string, logger: Logger) {
    this.#options = { ...options, reconnect: false, timeout: TIMEOUT_MS, pingInterval: 5_000 };
    this.#stream = stream;
    this.#logger = logger;
  }

  session(): Promise<Session> {
    if (this.#closed) return Promise.reject(new Error('The bus is closed.'));
    if (!this.#session) {
      this.#session = this.#open();
      const forget = () => void (this.#session = undefined);
      this.#session.then(({ connection }) => connection.closed()).then(forget, forget);
    }
    return this.#session;
  }

  async close(): Promise<void> {
    this.#closed = true;
    const session = await this.#session?.catch(() => undefined);
    await session?.connection.close();
  }

  async #open(): Promise<Session> {
    const connection = await connect(this.#options);
    try {
      const manager = await jetstreamManager(connection, { timeout: TIMEOUT_MS });
      const { state } = await manager.streams.info(this.#stream).catch((error: unknown) => {
        if (!(error instanceof JetStreamApiError) || error.code !== JetStreamApiCodes.StreamNotFound) throw error;
        return manager.streams.add({
          name: this.#stream,
          subjects: [`${this.#stream}.>`],
          storage: StorageType.File,
          max_age: nanos(RETENTION_MS),
        });
      });
      this.#logger.debug({ server: connection.getServer() }, 'connected to NATS');
      return { connection, manager, client: manager.jetstream(), lastSequence: state.last_seq };
    } catch (error) {
      await connection.close();
      throw error;
    }
  }
}
