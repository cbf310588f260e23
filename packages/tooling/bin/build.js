// Builds the package. With --install, installs what is missing first. With --types, writes the declarations too.
import { build } from '../src/build.js';
import { installIfNeeded } from '../src/install.js';

if (process.argv.includes('--install')) await installIfNeeded();
await build({ types: process.argv.includes('--types') });
