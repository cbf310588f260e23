import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';

const BLOCK_BYTES = 512;
const FOLDER_TYPE = '5';

/**
 * The files of a new PostgreSQL cluster, as a tar archive. The build makes it, because initdb in WebAssembly takes
 * seconds and leaves the process with over twice the memory that it needs.
 */
export function readEmptyCluster(): Buffer<ArrayBuffer> {
  const packed = readFileSync(new URL('../dist/empty-cluster.tar.gz', import.meta.url));
  // A gzip file ends with the unpacked size. One chunk that holds it all saves joining many into a second copy.
  return gunzipSync(packed, { chunkSize: packed.readUInt32LE(packed.length - 4) + 1 });
}

/** Writes a new cluster into `folder`. PGlite could load the archive itself, but makes several copies of it in memory. */
export function writeEmptyCluster(folder: string): void {
  const tar = readEmptyCluster();
  for (let at = 0; tar[at];) {
    const field = (start: number, length: number): string =>
      tar.toString('latin1', at + start, at + start + length).split('\0')[0]!;
    const path = join(folder, field(0, 100));
    const size = parseInt(field(124, 12), 8);
    const isFolder = field(156, 1) === FOLDER_TYPE;
    at += BLOCK_BYTES;

    mkdirSync(isFolder ? path : dirname(path), { recursive: true });
    if (!isFolder) writeFileSync(path, tar.subarray(at, at + size));
    at += Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
  }
}
