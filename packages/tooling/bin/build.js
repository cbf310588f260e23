// Builds whatever changed, and lays out dist/. With --install, installs what is missing first.
import { assemble, CLI } from '../src/assemble.js';
import { installIfNeeded } from '../src/install.js';
import { turbo } from '../src/run.js';
import { ROOT } from '../src/workspaces.js';

if (process.argv.includes('--install')) await installIfNeeded();
// To standard error, since `npm pack` prints its file's name on standard output and scripts read it there.
await turbo(['run', 'build', `--filter=${CLI}...`, '--output-logs=errors-only'], 2);
assemble(ROOT);
