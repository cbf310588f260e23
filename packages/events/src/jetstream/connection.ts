import { ConfigError, type Logger } from '@braid/runtime';
import { JetStreamApiCodes, JetStreamApiError, jetstreamManager, StorageType } from '@nats-io/jetstream';
import type { JetStreamClient, JetStreamManager } from '@nats-io/jetstream';
import { AuthorizationError, connect, nanos, type NatsConnection } from '@nats-io/transport-node';
import type { NatsSettings } from '../nats-settings.js';
import { connectionOptions } from './connect-options.js';

const RETENTION_MS = 7 * 24 * 60 * 60 * 1_000;
const TIMEOUT_MS = 2_000;
const NOT_CLUSTERED = 10074;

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
export class JetStreamConnection {
  readonly #url: string;
  readonly #settings: NatsSettings;
  readonly #stream: string;
  readonly #logger: Logger;
  #session: Promise<Session> | undefined;
  #closed = false;

  constructor(url: string, settings: NatsSettings, stream: string, logger: Logger) {
    this.#url = url;
    this.#settings = settings;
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
    const { credentials, replicas } = this.#settings;
    const options = connectionOptions(this.#url, credentials);
    const connection = await connect({ ...options, reconnect: false, timeout: TIMEOUT_MS, pingInterval: 5_000 }).catch(
      (error: unknown) => {
        if (!(error instanceof AuthorizationError)) throw error;
        throw new ConfigError(
          `NATS rejected the login (${error.message}). ` +
            'Check NATS_USER and NATS_PASSWORD, NATS_TOKEN, NATS_CREDS or NATS_NKEY.',
        );
      },
    );
    try {
      const manager = await jetstreamManager(connection, { timeout: TIMEOUT_MS });
      // A stream that exists is never updated: its limits, replicas and placement are the operator's.
      const { state, config } = await manager.streams.info(this.#stream).catch((error: unknown) => {
        if (!(error instanceof JetStreamApiError) || error.code !== JetStreamApiCodes.StreamNotFound) throw error;
        return manager.streams.add({
          name: this.#stream,
          subjects: [`${this.#stream}.>`],
          storage: StorageType.File,
          num_replicas: replicas ?? 1,
          max_age: nanos(RETENTION_MS),
        });
      });
      if (replicas && replicas > config.num_replicas) {
        const fix = `nats stream edit ${this.#stream} --replicas ${replicas}`;
        this.#logger.warn({ replicas: config.num_replicas, fix }, 'the stream has fewer replicas than NATS_REPLICAS');
      }
      this.#logger.debug({ server: connection.getServer() }, 'connected to NATS');
      return { connection, manager, client: manager.jetstream(), lastSequence: state.last_seq };
    } catch (error) {
      await connection.close();
      if (!(error instanceof JetStreamApiError) || error.code !== NOT_CLUSTERED) throw error;
      throw new ConfigError(
        `NATS_REPLICAS is ${replicas}, but NATS is not a cluster. Unset it, or run that many nodes.`,
      );
    }
  }
}
