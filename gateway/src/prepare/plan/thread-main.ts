import { parentPort, workerData } from 'node:worker_threads';
import { Supergraph } from '@apollo/federation-internals';
import { QueryPlanner } from '@apollo/query-planner';
import { PLANNER_CONFIG } from '../../supergraph/planner-config.js';
import { planWithApollo } from './apollo-planner.js';
import type { ThreadReply, ThreadRequest } from './thread.js';

const planner = new QueryPlanner(Supergraph.build(workerData as string, { validateSupergraph: false }), PLANNER_CONFIG);

parentPort?.on('message', ({ text, labels }: ThreadRequest) => {
  let reply: ThreadReply;
  try {
    reply = { fetches: planWithApollo(planner, text, labels) };
  } catch (error) {
    reply = { failure: (error as Error).message };
  }
  parentPort?.postMessage(reply);
});
