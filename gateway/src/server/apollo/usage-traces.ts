import type { GatewayGraphQLRequestContext, GatewayGraphQLResponse } from '@apollo/server-gateway-interface';
import { Trace } from '@apollo/usage-reporting-protobuf';
import type { Step } from '../../planner/plan.js';
import { inWaves } from './query-plan.js';

/** Asks a subgraph to put its trace in `extensions.ftv1`. */
export const INCLUDE_TRACE = ['apollo-federation-include-trace', 'ftv1'];

const { QueryPlanNode } = Trace;
const ROOT_TYPES = { query: 'Query', mutation: 'Mutation', subscription: 'Subscription' };

interface TracedFetch {
  readonly step: Step;
  readonly path: readonly string[];
  readonly node: Trace.QueryPlanNode.FetchNode;
}

/** The subgraphs' traces for one request, in the form that Apollo Server's usage reporting and inline traces read. */
export class UsageTrace {
  /** The fetches of each plan. A mutation has a plan for each root field. */
  readonly #runs: TracedFetch[][] = [[]];

  constructor(private readonly incoming: GatewayGraphQLRequestContext) {}

  /** Notes that a fetch starts, and gives the function that takes its response. */
  start(step: Step, path: readonly string[]): (response: GatewayGraphQLResponse) => void {
    const { metrics, operation, logger } = this.incoming;
    const node = new QueryPlanNode.FetchNode({ serviceName: step.subgraph, sentTime: now() });
    if (metrics.startHrTime) {
      const [seconds, nanoseconds] = process.hrtime(metrics.startHrTime);
      node.sentTimeOffset = seconds * 1e9 + nanoseconds;
    }
    if (step.kind === 'mutation') this.#runs.push([]);
    this.#runs.at(-1)?.push({ step, path, node });

    return ({ extensions }) => {
      node.receivedTime = now();
      if (!extensions?.ftv1) return;
      try {
        node.trace = Trace.decode(Buffer.from(extensions.ftv1, 'base64'));
        // The subgraph may call its root type something else.
        for (const field of node.trace.root?.child ?? [])
          field.parentType = ROOT_TYPES[operation?.operation ?? step.kind];
        node.traceParsingFailed = false;
      } catch (error) {
        logger.error(`The trace from the subgraph "${step.subgraph}" cannot be read: ${error}`);
        node.traceParsingFailed = true;
      }
    };
  }

  /** Hands the traces to Apollo Server. */
  finish(): void {
    const waves = this.#runs.flatMap((fetches) => inWaves(fetches, ({ step }) => step));
    const nodes = waves.map((wave) => group('parallel', wave.map(nodeOf)));
    if (nodes.length > 0) this.incoming.metrics.queryPlanTrace = group('sequence', nodes);
  }
}

function group(kind: 'parallel' | 'sequence', nodes: Trace.QueryPlanNode[]): Trace.QueryPlanNode {
  if (nodes.length === 1) return nodes[0] as Trace.QueryPlanNode;
  const Group = kind === 'parallel' ? QueryPlanNode.ParallelNode : QueryPlanNode.SequenceNode;
  return new QueryPlanNode({ [kind]: new Group({ nodes }) });
}

function nodeOf({ path, node: fetch }: TracedFetch): Trace.QueryPlanNode {
  const node = new QueryPlanNode({ fetch });
  if (path.length === 0) return node;
  const responsePath = path.map((fieldName) => new QueryPlanNode.ResponsePathElement({ fieldName }));
  return new QueryPlanNode({ flatten: new QueryPlanNode.FlattenNode({ responsePath, node }) });
}

function now(): { seconds: number; nanos: number } {
  const ms = Date.now();
  return { seconds: Math.floor(ms / 1000), nanos: (ms % 1000) * 1e6 };
}
