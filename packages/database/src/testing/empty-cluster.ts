import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { openEmbedded } from '../embedded-engine.js';

const PACKAGE = new URL('../../', import.meta.url);

/** An empty embedded database, as an archive. Making one takes five times as long as loading it, so it is kept. */
export async function emptyCluster(): Promise<Blob> {
  const { dependencies } = JSON.parse(await readFile(new URL('package.json', PACKAGE), 'utf8'));
  const folder = fileURLToPath(new URL('node_modules/.cache/', PACKAGE));
  const path = `${folder}empty-cluster-${dependencies['@electric-sql/pglite']}.tar`;
  if (!existsSync(path)) {
    const pglite = await openEmbedded();
    const archive = await pglite.dumpDataDir('none');
    await pglite.close();
    await mkdir(folder, { recursive: true });
    // Other processes may be making it too, and none must see half of it.
    await writeFile(`${path}.${process.pid}`, Buffer.from(await archive.arrayBuffer()));
    await rename(`${path}.${process.pid}`, path);
  }
  return new Blob([await readFile(path)]);
}
