import { parentPort, workerData } from 'node:worker_threads';
import type { PlanComparisonInput } from '@braid/registry-client';
import { compareSupergraphs } from './compare.js';

parentPort?.postMessage(await compareSupergraphs(workerData as PlanComparisonInput));
