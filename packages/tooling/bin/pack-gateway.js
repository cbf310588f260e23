// Builds the package braid-gateway and runs `npm pack` on it, with the arguments given.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compile } from '../src/build.js';
import { assembleGatewayPackage } from '../src/gateway-package.js';
import { installIfNeeded } from '../src/install.js';
import { npm } from '../src/run.js';
import { ROOT } from '../src/workspaces.js';

await installIfNeeded();
await compile('library');
const folder = mkdtempSync(join(tmpdir(), 'braid-gateway-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
assembleGatewayPackage(ROOT, folder);
await npm(['pack', folder, '--loglevel=warn', ...process.argv.slice(2)], 'inherit');
