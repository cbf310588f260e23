// Installs and builds what is missing, then runs braid with the arguments given.
import { build } from '../src/build.js';
import { installIfNeeded } from '../src/install.js';

// npm hands SIGTERM to the shell between it and us, and that shell dies without passing it on.
const parent = process.ppid;
setInterval(() => process.ppid === parent || process.kill(process.pid, 'SIGTERM'), 200).unref();

await installIfNeeded();
await build('none');
console.error('Starting Braid...');
await import('../../../dist/braid.js');
