import { ConfigError } from '@braid/runtime';
import pg from 'pg';
import { readTlsSettings, type Tls } from './tls-settings.js';

export const CONNECT_TIMEOUT_MS = 5_000;
/** After this long, a new connection tries the first choice of `sslmode` again. */
const FALLBACK_MS = 10_000;

const NO_TLS = 'The server does not support SSL connections';
const CERTIFICATE_ERROR = /CERT|UNABLE_TO_VERIFY|CRL/;
// pg_hba.conf has no line for this kind of connection, or PgBouncer demands TLS.
const REJECTED = ['28000', '08P01'];

/** A server's address, and the way to connect to it that its `sslmode` asks for. */
export class Endpoint {
  /** The host, port and database, for messages. It never holds the password. */
  readonly name: string;
  readonly unverifiedMode: string | undefined;
  /** A client class for `pg.Pool`. Each instance takes the TLS choice of the moment. */
  readonly Client: new (config?: pg.ClientConfig) => pg.Client;
  readonly #worthRetrying = new WeakSet<object>();

  constructor(url: string, env: NodeJS.ProcessEnv) {
    if (!/^postgres(ql)?:\/\//.test(url)) {
      throw new ConfigError('The database URL must look like postgres://user:password@host:5432/database.');
    }
    const settings = readTlsSettings(url, env);
    const { host, port, database } = describe(settings.url);
    this.name = `${host}:${port}/${database}`;

    // libpq ignores sslmode on a Unix socket.
    const isSocket = host.startsWith('/');
    const [first, fallback]: readonly [Tls, Tls?] = isSocket ? [false] : settings.attempts;
    this.unverifiedMode = isSocket ? undefined : settings.unverifiedMode;
    const base = { connectionString: settings.url, keepAlive: true, sslnegotiation: settings.negotiation };
    const worthRetrying = this.#worthRetrying;
    let fallbackUntil = 0;

    this.Client = class extends pg.Client {
      constructor(config?: pg.ClientConfig) {
        const isFallback = performance.now() < fallbackUntil;
        const ssl = isFallback ? fallback : first;
        super({ connectionTimeoutMillis: CONNECT_TIMEOUT_MS, ...config, ...(base as pg.ClientConfig), ssl });
        // A database restart raises `error` on every connection. Without a listener, that would end the process.
        this.on('error', () => {});
        if (fallback === undefined) return;

        const onFailure = (error: Error) => {
          if (!rejectsTransport(error)) return;
          fallbackUntil = isFallback ? 0 : performance.now() + FALLBACK_MS;
          if (!isFallback) worthRetrying.add(error);
        };
        const { connection } = this;
        connection.on('error', onFailure).on('errorMessage', onFailure);
        this.once('connect' as 'end', () => connection.off('error', onFailure).off('errorMessage', onFailure));
      }
    };
  }

  /** Whether a connection failed for its use or lack of TLS, and the next will be made the other way. */
  hasFallbackFor(error: unknown): boolean {
    return this.#worthRetrying.has(error as object);
  }

  async connect(applicationName: string): Promise<pg.Client> {
    const attempt = async () => {
      const client = new this.Client({ application_name: applicationName });
      await client.connect().catch((error: unknown) => {
        client.end().catch(() => {});
        throw error;
      });
      return client;
    };
    return attempt().catch(async (error: Error) => {
      if (!this.hasFallbackFor(error)) throw error;
      return attempt().catch((second: Error) => {
        if (![NO_TLS, second.message].includes(error.message)) second.message = `${error.message}; ${second.message}`;
        throw second;
      });
    });
  }

  /** As `connect`, for the start of a program: a failure says what to check. */
  connectAtStart(): Promise<pg.Client> {
    return this.connect('braid').catch((error: NodeJS.ErrnoException) => {
      throw new ConfigError(
        `Cannot connect to PostgreSQL at ${this.name} (${error.message || error.code}). ${hintFor(error)}`,
      );
    });
  }
}

function describe(connectionString: string): Pick<pg.Client, 'host' | 'port' | 'database'> {
  try {
    return new pg.Client({ connectionString, ssl: true });
  } catch (error) {
    throw new ConfigError(
      `Cannot read the database URL (${(error as Error).message}). Give it one host, and percent-encode its password.`,
    );
  }
}

function rejectsTransport({ code = '', message }: NodeJS.ErrnoException): boolean {
  return message === NO_TLS || REJECTED.includes(code) || code.startsWith('ERR_SSL_') || CERTIFICATE_ERROR.test(code);
}

function hintFor({ code = '', message }: NodeJS.ErrnoException): string {
  if (message === NO_TLS) return 'The sslmode demands TLS. Turn it on at the server, or use sslmode=prefer.';
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return 'Use a host name from the certificate, or sslmode=verify-ca.';
  if (CERTIFICATE_ERROR.test(code)) return "Set sslrootcert to the authority that signed the server's certificate.";
  return 'Check the database URL, and that the server is up.';
}
