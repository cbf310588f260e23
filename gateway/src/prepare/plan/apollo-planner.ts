import { operationFromDocument } from '@apollo/federation-internals';
import type {
  FetchDataRewrite,
  PlanNode,
  QueryPlanner,
  QueryPlanSelectionNode,
  SubscriptionNode,
} from '@apollo/query-planner';
import { parse } from 'graphql';
import type { Input, PathStep, PlannedFetch, Rewrite } from './fetches.js';

const TYPE_CONDITION = '... on ';

/** Plans an operation with Apollo's planner, with the given `@override` labels on. */
export function planWithApollo(planner: QueryPlanner, text: string, labels: readonly string[]): PlannedFetch[] {
  const operation = operationFromDocument(planner.supergraph.apiSchema(), parse(text, { noLocation: true }));
  const overrideConditions = new Map(labels.map((label) => [label, true]));
  const fetches: PlannedFetch[] = [];

  /** Adds a node's fetches, and returns them with those that came before. */
  function add(
    node: PlanNode | SubscriptionNode | undefined,
    after: number[],
    path: PathStep[],
    part?: string,
  ): number[] {
    switch (node?.kind) {
      case undefined:
        return after;
      case 'Fetch':
        fetches.push({
          subgraph: node.serviceName,
          operation: node.operation,
          path,
          inputs: node.requires?.map(inputOf),
          inputRewrites: node.inputRewrites?.map(rewriteOf) ?? [],
          outputRewrites: node.outputRewrites?.map(rewriteOf) ?? [],
          part,
          after,
        });
        return [...after, fetches.length - 1];
      case 'Flatten':
        return add(
          node.node,
          after,
          node.path.map(String).filter((step) => step !== '@'),
          part,
        );
      case 'Sequence':
        return node.nodes.reduce((before, next) => add(next, before, path, part), after);
      case 'Parallel':
        return [...new Set(node.nodes.flatMap((each) => add(each, after, path, part)))];
      case 'Subscription':
        return add(node.rest, add(node.primary, after, path), path);
      case 'Defer': {
        const primary = add(node.primary.node, after, path, part);
        for (const deferred of node.deferred) add(deferred.node, primary, path, deferred.label);
        return primary;
      }
      case 'Condition':
        throw new Error('The plan has a condition, though all were settled before planning.');
    }
  }

  add(planner.buildQueryPlan(operation, { overrideConditions }).node, [], []);
  return fetches;
}

function inputOf(node: QueryPlanSelectionNode): Input {
  return node.kind === 'Field'
    ? { kind: 'field', name: node.name, source: node.alias ?? node.name, inputs: node.selections?.map(inputOf) }
    : { kind: 'fragment', on: node.typeCondition ?? '', inputs: node.selections.map(inputOf) };
}

function rewriteOf(rewrite: FetchDataRewrite): Rewrite {
  const key = rewrite.path.at(-1) ?? '';
  const path = rewrite.path
    .slice(0, -1)
    .map((step) => (step.startsWith(TYPE_CONDITION) ? { types: [step.slice(TYPE_CONDITION.length)] } : step));
  return rewrite.kind === 'ValueSetter'
    ? { kind: 'set', path, key, value: rewrite.setValueTo }
    : { kind: 'rename', path, key, to: rewrite.renameKeyTo };
}
