import { parentPort } from 'node:worker_threads';
import { checkGraph, type GraphCheckInput } from './check-graph.js';

// An error here ends the thread, and `CheckWorker` receives it as an `error` event.
parentPort?.on('message', async (input: GraphCheckInput) => parentPort?.postMessage(await checkGraph(input)));
