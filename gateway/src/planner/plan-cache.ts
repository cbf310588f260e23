import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import type { GatewayConfig } from '../config/schema.js';
import { readDocument } from '../operation/document.js';
import { RequestError } from '../request/errors.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import { PreparedOperation } from './prepared-operation.js';

interface Entry {
  readonly operations: readonly PreparedOperation[];
}

// A parsed document keeps every token, for the locations in errors.
const BYTES_PER_TOKEN = 350;
const BYTES_PER_CHARACTER = 2;
const MAX_WARMED_UP = 100;
const WARM_UP_MS = 2000;

/** The operations prepared on one supergraph, bounded by size. They go when it goes. */
export class PlanCache {
  /** How many documents were not found prepared. */
  misses = 0;
  readonly #entries: LRUCache<string, Entry>;

  constructor(
    private readonly supergraph: Supergraph,
    private readonly config: GatewayConfig,
  ) {
    this.#entries = new LRUCache({ maxSize: config.planCacheBytes });
  }

  /** The operation that a request names. It throws a `RequestError` if the document or the name is at fault. */
  get(text: string, name: string | undefined): PreparedOperation {
    const operation = operationIn(this.#entries.get(text) ?? this.#read(text), name);
    if (operation) return operation;
    throw RequestError.of(
      'OPERATION_RESOLUTION_FAILURE',
      name === undefined
        ? 'Must provide operation name if query contains multiple operations.'
        : `Unknown operation named "${name}".`,
    );
  }

  /** The same operation, but only if its document is prepared already. */
  peek(text: string, name: string | undefined): PreparedOperation | undefined {
    const entry = this.#entries.peek(text);
    return entry && operationIn(entry, name);
  }

  /** Plans the busiest operations of another version, a little at a time, so that a swap does not stall them all at once. */
  async warmUp(previous: PlanCache): Promise<void> {
    const deadline = performance.now() + WARM_UP_MS;
    const busiest = [...previous.#entries.entries()]
      .flatMap(([text, { operations }]) => operations.map((operation) => ({ text, operation })))
      .sort((a, b) => b.operation.uses - a.operation.uses)
      .slice(0, MAX_WARMED_UP);

    for (const { text, operation } of busiest) {
      if (!operation.sample || performance.now() > deadline) return;
      try {
        const next = this.get(text, operation.name);
        await Promise.race([
          next.variantFor(operation.sample).plan(),
          sleep(deadline - performance.now(), 0, { ref: false }),
        ]);
        // Halving lets what is busy now overtake what once was.
        next.uses = Math.ceil(operation.uses / 2);
      } catch (error) {
        if (!(error instanceof RequestError)) throw error;
      }
      await nextTurn();
    }
  }

  get size(): { documents: number; bytes: number } {
    return { documents: this.#entries.size, bytes: this.#entries.calculatedSize };
  }

  #read(text: string): Entry {
    this.misses++;
    const document = readDocument(text, this.supergraph.api, this.config);
    let size = 0;
    const grew = (bytes: number): void => {
      size += bytes;
      // The cache takes a new size only with a new value.
      this.#entries.set(text, { operations }, { size });
    };
    const operations = document.operations.map(
      (definition) => new PreparedOperation(document, definition, this.supergraph, this.config, grew),
    );

    let tokens = 0;
    for (let token = document.ast.loc?.startToken ?? null; token; token = token.next) tokens++;
    grew(text.length * BYTES_PER_CHARACTER + tokens * BYTES_PER_TOKEN);
    return { operations };
  }
}

function operationIn({ operations }: Entry, name: string | undefined): PreparedOperation | undefined {
  if (name === undefined) return operations.length === 1 ? operations[0] : undefined;
  return operations.find((each) => each.name === name);
}
