import { digest } from '../digest.js';
import { readSchema } from '../store/schemas.js';
import type { Db } from '../store/tables.js';
import { latestSupergraphHash } from '../store/versions.js';
import type { Addresses } from './addresses.js';

export interface Served {
  readonly sdl: string;
  readonly etag: string;
}

/** Gateways ask twice a second, so an answer costs one small read. That read also sees other replicas' versions. */
export class CurrentSupergraph {
  #last: (Served & { hash: string }) | undefined;

  constructor(
    private readonly db: Db,
    private readonly addresses: Addresses,
  ) {}

  async read(): Promise<Served | undefined> {
    const hash = await latestSupergraphHash(this.db);
    if (hash === undefined) return undefined;
    if (this.#last?.hash === hash) return this.#last;

    const sdl = this.addresses.withActualUrls(await readSchema(this.db, hash));
    this.#last = { hash, sdl, etag: `"${digest(sdl)}"` };
    return this.#last;
  }
}
