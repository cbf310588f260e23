// collect.js PACKAGE FOLDER: copies what a built workspace needs at run time into FOLDER, for an image.
import { join } from 'node:path';
import { copyBuilt } from '../src/assemble.js';
import { ROOT } from '../src/workspaces.js';

const [name, destination] = process.argv.slice(2);
copyBuilt(ROOT, name, ({ folder }) => join(destination, folder));
