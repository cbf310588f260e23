import { sql, type Kysely } from 'kysely';

const BATCH_CHARACTERS = 500_000;

/** Fills a table with rows given as JSON objects. The database works on one batch while the next is gathered. */
export class RowWriter {
  readonly #db: Kysely<unknown>;
  readonly #table: string;
  #rows: string[] = [];
  #characters = 0;
  #sending: Promise<unknown> = Promise.resolve();

  constructor(db: Kysely<unknown>, table: string) {
    this.#db = db;
    this.#table = table;
  }

  async add(json: string): Promise<void> {
    this.#rows.push(json);
    this.#characters += json.length;
    if (this.#characters >= BATCH_CHARACTERS) await this.#send();
  }

  async finish(): Promise<void> {
    if (this.#rows.length > 0) await this.#send();
    await this.#sending;
  }

  async #send(): Promise<void> {
    const batch = `[${this.#rows.join(',')}]`;
    this.#rows = [];
    this.#characters = 0;
    await this.#sending;

    const table = sql.id(this.#table);
    const insert = sql`insert into ${table} select * from json_populate_recordset(null::${table}, ${batch}::text::json)`;
    this.#sending = insert.execute(this.#db);
    // A failure is thrown where the batch is next awaited.
    this.#sending.catch(() => {});
  }
}
