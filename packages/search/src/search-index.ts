import type { SqlRunner } from '@braid/database';
import { sql, type Expression, type Kysely, type RawBuilder } from 'kysely';
import type { IndexDefinition } from './definition.js';
import { writeEntries } from './entries.js';
import { indexBatch, startIndexer, type Indexer, type IndexerOptions, type OnChange } from './indexer.js';
import { matchingIds, waitingIds } from './matching.js';

/** Full-text search of one table. `createSearchIndex` gives its migration. */
export class SearchIndex {
  readonly #definition: IndexDefinition;

  constructor(definition: IndexDefinition) {
    this.#definition = definition;
  }

  /**
   * The rows of the table that match `search`, which may be any text, to select from. A row that waits to be indexed
   * matches if it satisfies `whileWaiting`, which should be a condition that another index serves.
   */
  find<Row>(search: string, whileWaiting?: Expression<boolean>): RawBuilder<Row> {
    const index = this.#definition;
    const indexed = matchingIds(index, search);
    const ids = whileWaiting ? sql`(${indexed}) union all (${waitingIds(index, whileWaiting)})` : indexed;
    // "offset 0" makes the planner find the matches first, and look each up by its id. Left free, it may walk the table
    // in the hope of filling a page early, which for a rare word reads it all.
    return sql<Row>`(
      select source.* from (${ids}) as matching
      cross join lateral (select * from ${sql.id(index.table)} where id = matching.id offset 0) as source
    )`;
  }

  /**
   * Indexes a row that `tx` has inserted or updated, so that it is found as soon as `tx` commits. Without this call,
   * the indexer gets to it within about a second.
   */
  async refresh(tx: SqlRunner, id: string): Promise<void> {
    await writeEntries(tx, this.#definition, [id]);
  }

  /** Records the language, and from then on indexes the rows that wait. Any number of replicas may run one. */
  start<Tables>(db: Kysely<Tables>, options: IndexerOptions): Promise<Indexer> {
    return startIndexer(db, this.#definition, options);
  }

  /** Indexes the rows that wait, as after an import. It leaves those that a running indexer is working on. */
  async catchUp<Tables>(db: Kysely<Tables>, onChange: OnChange): Promise<void> {
    while ((await indexBatch(db, this.#definition, onChange)) === 'more');
  }
}
