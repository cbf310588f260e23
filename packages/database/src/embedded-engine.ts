import { existsSync } from 'node:fs';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { ConfigError } from '@braid/runtime';
import { PGlite } from '@electric-sql/pglite';
import { readEmptyCluster, writeEmptyCluster } from './empty-cluster.js';
import type { Engine } from './engine.js';
import { lockFolder } from './folder-lock.js';
import { SharedConnection } from './shared-connection.js';

/** The major version of PostgreSQL in the pinned PGlite, which opens no other version's files. */
export const POSTGRES_MAJOR = 19;

/** With no folder, it lives in memory. */
function openEmbedded(folder: string | undefined, archive: Blob | undefined): Promise<PGlite> {
  // By default V8 checks all of PostgreSQL's code up front, and optimises much that runs only while it starts.
  setFlagsFromString('--wasm-lazy-validation');
  setFlagsFromString('--wasm-tiering-budget=200000000');

  return PGlite.create({ dataDir: folder, loadDataDir: archive });
}

export async function startEmbedded(dataDir: string | undefined, archive: Blob | undefined): Promise<Engine> {
  if (dataDir === undefined) {
    return new SharedConnection(await openEmbedded(undefined, archive ?? new Blob([readEmptyCluster()])));
  }

  const folder = resolve(dataDir);
  await mkdir(folder, { recursive: true, mode: 0o700 }).catch((error: NodeJS.ErrnoException) => {
    throw new ConfigError(
      `Cannot use ${folder} as the data folder (${error.code}). Choose a folder that you can write.`,
    );
  });
  const unlock = await lockFolder(folder);
  try {
    const connection = new SharedConnection(await openCluster(folder, archive));
    return {
      driverFor: (schema) => connection.driverFor(schema),
      listen: (schema, listener) => connection.listen(schema, listener),
      close: () => connection.close().finally(unlock),
    };
  } catch (error) {
    await unlock();
    throw error;
  }
}

async function openCluster(folder: string, archive: Blob | undefined): Promise<PGlite> {
  const cluster = join(folder, 'pglite');
  // A half-made cluster never opens. The marker exists only while one is being made, so no data is ever removed.
  const marker = join(folder, 'pglite.unfinished');
  if (existsSync(marker)) await rm(cluster, { recursive: true, force: true });
  if (!existsSync(cluster)) {
    await writeFile(marker, '');
    if (!archive) writeEmptyCluster(cluster);
  }
  await checkVersion(folder, cluster);

  const pglite = await openEmbedded(cluster, archive).catch((error: Error) => {
    throw new ConfigError(
      `Cannot open the database in ${cluster} (${error.message}). Restore it from a backup, or choose another folder.`,
    );
  });
  await rm(marker, { force: true });
  return pglite;
}

async function checkVersion(folder: string, cluster: string): Promise<void> {
  // A file that is missing or holds no number is damage, which opening the database reports.
  const major = Number(await readFile(join(cluster, 'PG_VERSION'), 'utf8').catch(() => ''));
  if (!major || major === POSTGRES_MAJOR) return;
  const [age, alternative] =
    major < POSTGRES_MAJOR ? ['older', ''] : ['newer', ' Or go on using the folder with that release.'];
  throw new ConfigError(
    `The data folder ${folder} was made by PostgreSQL ${major}, and this release of Braid embeds PostgreSQL ` +
      `${POSTGRES_MAJOR}. The data is unchanged. With the ${age} release that made the folder, run ` +
      `"braid export backup.jsonl --data ${shellWord(folder)}". Then, with this release, run ` +
      `"braid import backup.jsonl --data NEW_FOLDER".${alternative} ` +
      "Keep the old folder: an export leaves out the registry's history and the tables of your own services.",
  );
}

function shellWord(text: string): string {
  return /^[\w./:\\-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
