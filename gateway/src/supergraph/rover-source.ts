import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { CompositionError, readSupergraphConfig, type Composition, type SubgraphSource } from '@braid/composition';
import type { Logger } from '@braid/runtime';
import type { Dispatcher } from 'undici';
import type { SupergraphSource } from './source.js';

export interface RoverSourceParts {
  readonly pollMs: number;
  readonly logger: Logger;
  /** How a running subgraph is reached. The source closes what it is given. */
  connect(subgraph: string): { readonly dispatcher: Dispatcher; close(): Promise<void> };
}

/** A supergraph.yaml in Rover's format. Its schemas are read again and again, and composed whenever one differs. */
export class RoverSource implements SupergraphSource {
  readonly #connections = new Map<string, ReturnType<RoverSourceParts['connect']>>();
  /** What each running subgraph last sent, so that one which is restarting does not hold up changes to the others. */
  readonly #lastSchemas = new Map<string, string>();
  #last: { readonly input: string; readonly composition: Composition } | undefined = undefined;
  #warnings: ReadonlySet<string> = new Set();
  #worker: Worker | undefined = undefined;

  constructor(
    readonly origin: string,
    private readonly parts: RoverSourceParts,
  ) {}

  async read(signal: AbortSignal): Promise<string> {
    if (!this.#last) signal.addEventListener('abort', () => this.#close(), { once: true });
    const warnings = new Set<string>();
    const subgraphs = await this.#readSubgraphs(warnings, signal);
    const input = JSON.stringify(subgraphs);
    if (input !== this.#last?.input) this.#last = { input, composition: await this.#compose(subgraphs, signal) };

    const { composition } = this.#last;
    if (composition.kind === 'composed') for (const warning of composition.warnings) warnings.add(warning);
    for (const warning of warnings) if (!this.#warnings.has(warning)) this.parts.logger.warn(warning);
    this.#warnings = warnings;
    if (composition.kind === 'failed') throw new CompositionError(composition.problems);
    return composition.supergraph;
  }

  changed(signal: AbortSignal): Promise<void> {
    return sleep(this.parts.pollMs, undefined, { signal });
  }

  /** Before the first supergraph, this waits for subgraphs that are down. Any other problem ends the start. */
  async #readSubgraphs(warnings: Set<string>, signal: AbortSignal): Promise<SubgraphSource[]> {
    for (let lastReason = ''; ; await this.changed(signal)) {
      try {
        return await readSupergraphConfig(this.origin, {
          signal,
          lastSchemas: this.#lastSchemas,
          onWarning: (warning) => warnings.add(warning),
          dispatcherFor: (name) => this.#dispatcherFor(name),
        });
      } catch (error) {
        if (this.#last || !(error instanceof CompositionError) || !error.problems.every(({ isDown }) => isDown))
          throw error;
        const reason = error.problems.map(({ message }) => message).join(' ');
        if (reason !== lastReason) this.parts.logger.warn({ reason }, 'waiting for subgraphs');
        lastReason = reason;
        warnings.clear();
      }
    }
  }

  /** The thread is kept, since starting one takes longer than composing most graphs. */
  async #compose(subgraphs: readonly SubgraphSource[], signal: AbortSignal): Promise<Composition> {
    signal.throwIfAborted();
    const worker = (this.#worker ??= new Worker(new URL('../../dist/supergraph/compose-worker.js', import.meta.url)));
    try {
      worker.ref();
      worker.postMessage(subgraphs);
      const [composition] = (await once(worker, 'message', { signal })) as [Composition];
      worker.unref();
      return composition;
    } catch (error) {
      void worker.terminate();
      this.#worker = undefined;
      signal.throwIfAborted();
      // As a result, it is remembered, and the same schemas are not tried again at every poll.
      const message = `The composer failed: ${(error as Error).message}`;
      return {
        kind: 'failed',
        problems: [{ code: 'INVALID_GRAPHQL', message, places: [], hint: 'Undo the last change to the schemas.' }],
      };
    }
  }

  #dispatcherFor(name: string): Dispatcher {
    const connection = this.#connections.get(name) ?? this.parts.connect(name);
    this.#connections.set(name, connection);
    return connection.dispatcher;
  }

  #close(): void {
    void this.#worker?.terminate();
    for (const connection of this.#connections.values()) void connection.close();
  }
}
