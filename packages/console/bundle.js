// Bundles browser/ into dist/assets.
import { build } from 'esbuild';

await build({
  entryPoints: { console: 'browser/main.tsx', index: 'browser/index.html', icon: 'browser/icon.svg' },
  loader: { '.html': 'copy', '.svg': 'copy' },
  outdir: 'dist/assets',
  format: 'esm',
  target: 'es2022',
  bundle: true,
  minify: true,
});
