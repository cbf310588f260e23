import { digest, readSchema } from '../store/schemas.js';
import type { Db } from '../store/tables.js';
import { latestSupergraphHash } from '../store/versions.js';
import type { LocalUrls } from './local-urls.js';

export interface ServedSupergraph {
  readonly sdl: string;
  readonly etag: string;
}

/**
 * Caches the supergraph that gateways poll twice a second. Each poll reads only the latest hash from the database,
 * which also picks up versions that other replicas wrote.
 */
export class CurrentSupergraph {
  #last: (ServedSupergraph & { hash: string }) | undefined;

  constructor(
    private readonly db: Db,
    private readonly localUrls: LocalUrls,
  ) {}

  async read(): Promise<ServedSupergraph | undefined> {
    const hash = await latestSupergraphHash(this.db);
    if (hash === undefined) return undefined;
    if (this.#last?.hash === hash) return this.#last;

    const sdl = this.localUrls.withActualUrls(await readSchema(this.db, hash));
    this.#last = { hash, sdl, etag: `"${digest(sdl)}"` };
    return this.#last;
  }
}
