// Runs turbo with its telemetry off, after installing what is missing.
import { installIfNeeded } from '../src/install.js';
import { turbo } from '../src/run.js';

await installIfNeeded();
await turbo(process.argv.slice(2));
