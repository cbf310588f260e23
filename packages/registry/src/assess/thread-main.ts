import { parentPort } from 'node:worker_threads';
import { assess, type Question } from './assess.js';

// A failure ends the thread, and reaches the assessor as its error.
parentPort?.on('message', async (question: Question) => parentPort?.postMessage(await assess(question)));
