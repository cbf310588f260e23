import type { Version, VersionDetail } from '@braid/registry-client';
import { RequestError } from '../input/request-error.js';
import { readSchema } from '../store/schemas.js';
import type { Db, VersionRow } from '../store/tables.js';
import { findVersion, listVersions, toVersion } from '../store/versions.js';

export class History {
  constructor(private readonly db: Db) {}

  async list(limit: number, before: number | undefined): Promise<Version[]> {
    return (await listVersions(this.db, limit, before)).map(toVersion);
  }

  async detail(number: number): Promise<VersionDetail> {
    const row = await findVersion(this.db, number);
    if (!row) throw new RequestError(404, `There is no version ${number}.`);

    const [before, after] = [hashesOf(await findVersion(this.db, number - 1)), hashesOf(row)];
    const text = (hash: string | undefined) => (hash === undefined ? null : readSchema(this.db, hash));
    const schemas = [...new Set([...after.keys(), ...before.keys()])]
      .filter((subgraph) => before.get(subgraph) !== after.get(subgraph))
      .map(async (subgraph) => ({
        subgraph,
        before: await text(before.get(subgraph)),
        after: await text(after.get(subgraph)),
      }));
    return { ...toVersion(row), schemas: await Promise.all(schemas) };
  }
}

function hashesOf(row: VersionRow | undefined): Map<string, string> {
  return new Map(row?.members.map(({ name, hash }) => [name, hash]));
}
