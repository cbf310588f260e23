import type { FetchNode, PlanNode, QueryPlan, QueryPlanSelectionNode } from '@apollo/query-planner';
import type { OperationTypeNode } from 'graphql';
import { clientPathOf } from '../../executor/data-sources.js';
import { entitiesBody, rootBody } from '../../executor/request-body.js';
import type { ObjectProjection } from '../../operation/projection.js';
import type { Input, Plan, Step } from '../../planner/plan.js';

/**
 * Braid's plans in the form of Apollo's, for `experimental_didResolveQueryPlan` and Apollo Sandbox. That form can only
 * say that a group of fetches waits for the whole group before it, while a step waits just for those that it needs.
 */
export function queryPlanOf(plans: readonly Plan[], projection: ObjectProjection): QueryPlan {
  const nodes = plans.flatMap((plan) =>
    inWaves(plan.steps, (step) => step).map((wave) =>
      group(
        'Parallel',
        wave.map((step): PlanNode => {
          const node = fetchNodeOf(plan, step);
          const path = [...clientPathOf(step, projection)];
          return path.length > 0 ? { kind: 'Flatten', path, node } : node;
        }),
      ),
    ),
  );
  return { kind: 'QueryPlan', node: nodes.length > 0 ? group('Sequence', nodes) : undefined };
}

/** Groups the fetches of one plan by how many others must end, one after another, before each can start. */
export function inWaves<T>(fetches: readonly T[], stepOf: (fetch: T) => Step): T[][] {
  const depths = new Map<Step, number>();
  const depthOf = (step: Step): number => {
    if (!depths.has(step)) depths.set(step, Math.max(-1, ...step.needs.map(depthOf)) + 1);
    return depths.get(step) as number;
  };
  const waves: T[][] = [];
  for (const fetch of fetches) (waves[depthOf(stepOf(fetch))] ??= []).push(fetch);
  return waves.filter(Boolean);
}

function group(kind: 'Parallel' | 'Sequence', nodes: PlanNode[]): PlanNode {
  return nodes.length === 1 ? (nodes[0] as PlanNode) : { kind, nodes };
}

function fetchNodeOf(plan: Plan, step: Step): FetchNode {
  const list = { step, representations: [], contextValues: [], targets: [] };
  const body = step.representations ? entitiesBody(plan, [list], {}) : rootBody(plan, step, {});
  const representations = step.representations && [...step.representations.values(), step.untyped ?? []].flat();
  return {
    kind: 'Fetch',
    serviceName: step.subgraph,
    variableUsages: step.variables.map(({ name }) => name),
    requires: representations?.map(({ typename, key, required }) => ({
      kind: 'InlineFragment',
      typeCondition: typename,
      selections: [{ kind: 'Field', name: '__typename' }, ...[...key, ...required].map(selectionOf)],
    })),
    operation: (JSON.parse(body) as { query: string }).query,
    operationName: plan.operationName,
    operationKind: step.kind as OperationTypeNode,
  };
}

function selectionOf({ name, inputs }: Input): QueryPlanSelectionNode {
  return { kind: 'Field', name, selections: inputs.length > 0 ? inputs.map(selectionOf) : undefined };
}
