import type { Field, SubgraphStatus } from '@braid/registry-client';
import { readOwnership } from '../graph/ownership.js';
import { nothingPublished, RequestError } from '../input/request-error.js';
import type { LocalUrls } from '../publish/local-urls.js';
import { readSchema } from '../store/schemas.js';
import type { Db, VersionRow } from '../store/tables.js';
import { findVersion, latestVersion } from '../store/versions.js';
import type { UsageLog } from '../usage/usage-log.js';
import { apiFields, type ApiField } from './api-fields.js';
import { checkHealth } from './health.js';

/** Lists the subgraphs and fields of the current version, for the console. */
export class Catalogue {
  #last: { supergraph: string; fields: ApiField[] } | undefined;

  constructor(
    private readonly db: Db,
    private readonly usage: UsageLog,
    private readonly localUrls: LocalUrls,
  ) {}

  async subgraphs(): Promise<SubgraphStatus[]> {
    const version = await latestVersion(this.db);
    if (!version) return [];
    const fields = (await this.#fieldsOf(version)).filter(({ kind }) => kind === 'field');
    return await Promise.all(
      version.members.map(async ({ name, url: stored, since }) => {
        const url = this.localUrls.toActual(stored);
        const { createdAt } = (await findVersion(this.db, since))!;
        return {
          name,
          url,
          health: await checkHealth(url),
          fields: fields.filter(({ owners }) => owners.includes(name)).length,
          since: { version: since, createdAt: createdAt.toISOString() },
        };
      }),
    );
  }

  async schema(subgraph: string): Promise<{ sdl: string }> {
    const member = (await latestVersion(this.db))?.members.find(({ name }) => name === subgraph);
    if (!member) throw new RequestError(404, `There is no subgraph "${subgraph}".`);
    return { sdl: await readSchema(this.db, member.hash) };
  }

  async apiSchema(): Promise<{ sdl: string }> {
    const version = await latestVersion(this.db);
    if (!version) throw nothingPublished();
    return { sdl: await readSchema(this.db, version.api) };
  }

  async fields(): Promise<Field[]> {
    const version = await latestVersion(this.db);
    if (!version) return [];
    const requests = await this.usage.byCoordinate();
    return (await this.#fieldsOf(version))
      .map((field) => ({ ...field, requests: requests.get(field.coordinate) ?? 0 }))
      .sort((a, b) => Number(b.deprecation !== null) - Number(a.deprecation !== null) || b.requests - a.requests);
  }

  async #fieldsOf({ supergraph, api }: VersionRow): Promise<ApiField[]> {
    if (this.#last?.supergraph === supergraph) return this.#last.fields;
    const fields = apiFields(await readSchema(this.db, api), readOwnership(await readSchema(this.db, supergraph)));
    this.#last = { supergraph, fields };
    return fields;
  }
}
