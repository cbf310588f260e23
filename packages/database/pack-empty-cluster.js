// Runs initdb once, at build time, and keeps the result in dist/ for every new embedded database to start from.
import { writeFile } from 'node:fs/promises';
import { setFlagsFromString } from 'node:v8';
import { gzipSync } from 'node:zlib';
import { PGlite } from '@electric-sql/pglite';

// Nothing here runs for long enough to repay optimising it.
setFlagsFromString('--wasm-lazy-validation');
setFlagsFromString('--wasm-tiering-budget=200000000');

const pglite = await PGlite.create();
await pglite.exec('checkpoint');
const archive = await pglite.dumpDataDir('none');
await pglite.close();
await writeFile('dist/empty-cluster.tar.gz', gzipSync(await archive.arrayBuffer()));
