import { setImmediate } from 'node:timers/promises';
import type { PGlite } from '@electric-sql/pglite';
import { CompiledQuery, type DatabaseConnection, type Driver, type QueryResult } from 'kysely';
import type { NoticeListener, StopListening } from './database.js';
import { beginStatement, type Engine } from './engine.js';

/** Lends PGlite's one connection to each schema's driver in turn, for a statement or a whole transaction. */
export class SharedConnection implements Engine {
  readonly #pglite: PGlite;
  #queue: Promise<void> = Promise.resolve();
  #release: () => void = () => {};
  #schema: string | undefined;

  constructor(pglite: PGlite) {
    this.#pglite = pglite;
  }

  driverFor(schema: string): Driver {
    // One object for each driver, because Kysely wraps a connection's methods in place to log its statements.
    const connection: DatabaseConnection = {
      executeQuery: (query) => this.#execute(query),
      streamQuery() {
        throw new Error('The embedded database cannot stream a result. Read it in pages.');
      },
    };
    const run = async (statement: string) => void (await connection.executeQuery(CompiledQuery.raw(statement)));
    return {
      init: async () => {},
      destroy: async () => {},
      acquireConnection: () => this.#acquire(schema).then(() => connection),
      releaseConnection: async () => this.#release(),
      beginTransaction: (_, settings) => run(beginStatement(settings)),
      commitTransaction: () => run('commit'),
      rollbackTransaction: () => run('rollback'),
    };
  }

  async listen(schema: string, listener: NoticeListener): Promise<StopListening> {
    await this.#takeTurn();
    await this.#pglite.exec(`listen "${schema}"`).finally(() => this.#release());
    return this.#pglite.onNotification((channel, notice) => channel === schema && listener.hear(notice));
  }

  async #execute<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    // As with a server, only a text without parameters may hold several statements.
    const result =
      parameters.length > 0 ? await this.#pglite.query(sql, [...parameters]) : (await this.#pglite.exec(sql)).at(-1);
    return { rows: (result?.rows ?? []) as Row[], numAffectedRows: BigInt(result?.affectedRows ?? 0) };
  }

  async close(): Promise<void> {
    await this.#takeTurn();
    try {
      if (!this.#pglite.closed) await this.#pglite.close();
    } finally {
      this.#release();
    }
  }

  async #acquire(schema: string): Promise<void> {
    await this.#takeTurn();
    try {
      if (this.#schema !== schema) await this.#pglite.exec(`set search_path to "${schema}"`);
      this.#schema = schema;
    } catch (error) {
      this.#release();
      throw error;
    }
  }

  async #takeTurn(): Promise<void> {
    const previous = this.#queue;
    let release = (): void => {};
    this.#queue = new Promise((resolve) => (release = resolve));
    await previous;
    // PGlite answers without leaving the microtask queue, so a long run of statements would starve sockets and timers.
    await setImmediate();
    this.#release = release;
  }
}
