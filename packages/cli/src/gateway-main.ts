// The executable of the package braid-gateway.
import { GRAPH_COMMANDS } from './graph-commands.js';
import { runExecutable } from './terminal/dispatch.js';

await runExecutable(GRAPH_COMMANDS);
