// Builds the package. With --install, installs what is missing first. With --types, writes every workspace's
// declarations, and not only the library's.
import { build } from '../src/build.js';
import { installIfNeeded } from '../src/install.js';

if (process.argv.includes('--install')) await installIfNeeded();
await build(process.argv.includes('--types') ? 'all' : 'library');
