// Bundles browser/ into dist/assets, which is all that the package serves.
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const outdir = 'dist/assets';

const { outputFiles } = await build({
  entryPoints: { graphiql: 'browser/main.tsx' },
  entryNames: '[name]-[hash]',
  outdir,
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  jsx: 'automatic',
  define: { 'process.env.NODE_ENV': '"production"' },
  write: false,
});

await rm(outdir, { recursive: true, force: true });
await mkdir(outdir, { recursive: true });
for (const { path, contents } of outputFiles) await writeFile(`${outdir}/${basename(path)}.gz`, gzipSync(contents));
