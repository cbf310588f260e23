import { violatedUniqueIndex } from '@braid/database';
import type { Action, Change, Version } from '@braid/registry-client';
import type { Graph } from '../graph/graph.js';
import { digest, readSchema, saveSchemas } from './schemas.js';
import type { Db, VersionRow } from './tables.js';

export interface NewVersion {
  readonly parent: number | null;
  readonly graph: Graph;
  readonly action: Action;
  readonly changes: readonly Change[];
  readonly author: string;
}

/** Rolls back the transaction of a version that has to be checked again. */
class Outdated extends Error {}

export function latestVersion(db: Db): Promise<VersionRow | undefined> {
  return db.selectFrom('versions').selectAll().orderBy('number', 'desc').limit(1).executeTakeFirst();
}

export async function latestSupergraphHash(db: Db): Promise<string | undefined> {
  const query = db.selectFrom('versions').select('supergraph').orderBy('number', 'desc').limit(1);
  return (await query.executeTakeFirst())?.supergraph;
}

export function findVersion(db: Db, number: number): Promise<VersionRow | undefined> {
  return db.selectFrom('versions').selectAll().where('number', '=', number).executeTakeFirst();
}

export function listVersions(db: Db, limit: number, before: number | undefined): Promise<VersionRow[]> {
  const query = db.selectFrom('versions').selectAll().orderBy('number', 'desc').limit(limit);
  return (before === undefined ? query : query.where('number', '<', before)).execute();
}

const MAX_VERSIONS_SINCE = 500;

/** The latest of the versions that were made since a time, oldest first. */
export async function versionsSince(db: Db, since: Date): Promise<Omit<Version, 'changes'>[]> {
  const rows = await db
    .selectFrom('versions')
    .select(['number', 'createdAt', 'author', 'action'])
    .where('createdAt', '>=', since)
    .orderBy('number', 'desc')
    .limit(MAX_VERSIONS_SINCE)
    .execute();
  return rows.reverse().map((row) => ({ ...row, createdAt: row.createdAt.toISOString() }));
}

export async function graphOf(db: Db, { members, supergraph, api }: VersionRow): Promise<Graph> {
  return {
    subgraphs: await Promise.all(
      members.map(async ({ name, url, hash }) => ({ name, url, sdl: await readSchema(db, hash) })),
    ),
    supergraph: await readSchema(db, supergraph),
    api: await readSchema(db, api),
  };
}

/**
 * Adds the version after `base`, and runs `inTransaction` in the same transaction. Returns undefined if another writer
 * added that version first, or if `inTransaction` returns false.
 */
export async function appendVersion(
  db: Db,
  base: VersionRow | undefined,
  { parent, graph, action, changes, author }: NewVersion,
  inTransaction: (tx: Db, number: number) => Promise<boolean>,
): Promise<VersionRow | undefined> {
  const number = (base?.number ?? 0) + 1;
  const members = graph.subgraphs.map(({ name, url, sdl }) => {
    const hash = digest(sdl);
    const kept = base?.members.find((member) => member.name === name && member.hash === hash);
    return { name, url, hash, since: kept?.since ?? number };
  });
  const row = {
    number,
    parent,
    author,
    supergraph: digest(graph.supergraph),
    api: digest(graph.api),
    members: JSON.stringify(members),
    action: JSON.stringify(action),
    changes: JSON.stringify(changes),
  };

  try {
    return await db.transaction().execute(async (tx) => {
      await saveSchemas(tx, [graph.supergraph, graph.api, ...graph.subgraphs.map(({ sdl }) => sdl)]);
      const added = await tx.insertInto('versions').values(row).returningAll().executeTakeFirstOrThrow();
      if (!(await inTransaction(tx, number))) throw new Outdated();
      return added;
    });
  } catch (error) {
    if (error instanceof Outdated || violatedUniqueIndex(error) === 'versions_pkey') return undefined;
    throw error;
  }
}

export function toVersion({ number, createdAt, author, action, changes }: VersionRow): Version {
  return { number, createdAt: createdAt.toISOString(), author, action, changes };
}
