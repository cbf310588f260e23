import { parentPort, workerData } from 'node:worker_threads';
import { readSupergraph } from './read-supergraph.js';

// The entry point of the thread that reads a large supergraph while the gateway serves the previous one.
parentPort?.postMessage(readSupergraph(workerData as string));
