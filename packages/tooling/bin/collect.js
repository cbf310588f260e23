// collect.js PACKAGE FOLDER: copies what a built workspace needs at run time into FOLDER, for an image.
import { join } from 'node:path';
import { copyBuilt } from '../src/assemble.js';
import { readWorkspaces, ROOT, runtimeClosure } from '../src/workspaces.js';

const [name, destination] = process.argv.slice(2);
copyBuilt(ROOT, runtimeClosure(name, readWorkspaces()), ({ folder }) => join(destination, folder));
