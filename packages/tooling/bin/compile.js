// Compiles src/ to dist/ for the workspace in the working folder. Declarations come from its "types" script.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const isSource = (path) => path.endsWith('.ts') && !path.endsWith('.d.ts') && !path.startsWith('generated');
const entryPoints = readdirSync('src', { recursive: true })
  .filter(isSource)
  .map((path) => join('src', path));

// esbuild has already printed the errors.
await build({ entryPoints, outbase: 'src', outdir: 'dist', platform: 'node', target: 'es2023' }).catch(() =>
  process.exit(1),
);
