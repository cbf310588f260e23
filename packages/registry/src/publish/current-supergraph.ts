import type { Contracts } from '../contracts/contracts.js';
import { digest, readSchema } from '../store/schemas.js';
import type { Db } from '../store/tables.js';
import { latestSupergraphHash } from '../store/versions.js';
import type { LocalUrls } from './local-urls.js';

export interface ServedSupergraph {
  readonly sdl: string;
  readonly etag: string;
}

type Cached = ServedSupergraph & { readonly hash: string };

/**
 * Caches the supergraphs that gateways poll twice a second. Each poll reads only the latest hash from the database,
 * which also picks up versions that other replicas wrote.
 */
export class CurrentSupergraph {
  #full: Cached | undefined;
  readonly #byContract = new Map<string, Cached>();

  constructor(
    private readonly db: Db,
    private readonly localUrls: LocalUrls,
    private readonly contracts: Contracts,
  ) {}

  async read(): Promise<ServedSupergraph | undefined> {
    const hash = await latestSupergraphHash(this.db);
    if (hash === undefined) return undefined;
    if (this.#full?.hash === hash) return this.#full;
    return (this.#full = this.#toServed(hash, await readSchema(this.db, hash)));
  }

  async readContract(name: string): Promise<ServedSupergraph> {
    const latest = await this.contracts.hashOf(name);
    const cached = this.#byContract.get(name);
    if (cached?.hash === latest) return cached;

    const { hash, supergraph } = await this.contracts.graphOf(name);
    const served = this.#toServed(hash, supergraph);
    this.#byContract.set(name, served);
    return served;
  }

  #toServed(hash: string, stored: string): Cached {
    const sdl = this.localUrls.withActualUrls(stored);
    return { hash, sdl, etag: `"${digest(sdl)}"` };
  }
}
