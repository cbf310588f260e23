import { runProgram } from '@braid/runtime';
import { serveRegistry } from './serve.js';

await runProgram(() => serveRegistry({}, process.env));
