import { parentPort } from 'node:worker_threads';
import { compose, type SubgraphSource } from '@braid/composition';

// The entry point of the thread that composes a supergraph.yaml while the gateway serves the previous supergraph.
parentPort?.on('message', (subgraphs: SubgraphSource[]) => parentPort?.postMessage(compose(subgraphs)));
