import type * as Hive from '@graphql-hive/router-query-planner';
import type { Input, PathStep, PlannedFetch, Rewrite } from './fetches.js';

export type HivePlanner = (text: string, labels: readonly string[], roll: number) => Promise<PlannedFetch[]>;

type EntityFetch = Pick<Hive.FetchNode, 'requires' | 'inputRewrites' | 'outputRewrites'> & { alias?: string };

/** Hive's native planner, an optional dependency that has no build for some platforms. */
export async function openHivePlanner(sdl: string): Promise<HivePlanner> {
  const { QueryPlanner } = await import('@graphql-hive/router-query-planner').catch(() => {
    throw new Error(
      'It needs one field with two sets of arguments through @requires, which takes the optional package ' +
        '@graphql-hive/router-query-planner. Install that on the gateway, or ask for those fields in separate operations.',
    );
  });
  const planner = new QueryPlanner(sdl);
  return async (text, labels, roll) => fetchesOf(await planner.planAsync(text, undefined, new Set(labels), roll));
}

function fetchesOf(plan: Hive.QueryPlan): PlannedFetch[] {
  const fetches: PlannedFetch[] = [];

  function push(
    node: Hive.FetchNode | Hive.BatchFetchNode,
    own: EntityFetch,
    path: PathStep[],
    after: number[],
  ): number {
    const length = fetches.push({
      subgraph: node.serviceName,
      operation: node.operation,
      alias: own.alias,
      path,
      inputs: own.requires?.map(inputOf),
      inputRewrites: own.inputRewrites?.map(rewriteOf) ?? [],
      outputRewrites: own.outputRewrites?.map(rewriteOf) ?? [],
      part: undefined,
      after,
    });
    return length - 1;
  }

  function add(node: Hive.PlanNode | undefined, after: number[], path: PathStep[]): number[] {
    switch (node?.kind) {
      case undefined:
        return after;
      case 'Fetch':
        return [...after, push(node, node, path, after)];
      case 'BatchFetch':
        return after.concat(
          node.entityBatch.aliases.flatMap((own) => own.paths.map((each) => push(node, own, pathOf(each), after))),
        );
      case 'Flatten':
        return add(node.node, after, pathOf(node.path));
      case 'Sequence':
        return node.nodes.reduce((before, next) => add(next, before, path), after);
      case 'Parallel':
        return [...new Set(node.nodes.flatMap((each) => add(each, after, path)))];
      case 'Subscription':
        return add(node.primary, after, path);
      case 'Condition':
      case 'Defer':
        throw new Error(`The plan has a ${node.kind} node, though none was asked for.`);
    }
  }

  add(plan.node, [], []);
  return fetches;
}

function pathOf(path: readonly Hive.FlattenNodePathSegment[]): PathStep[] {
  return path
    .filter((step) => step !== '@')
    .map((step) => ('Field' in step ? step.Field : { types: step.TypeCondition }));
}

function inputOf(node: Hive.RequiresSelection): Input {
  switch (node.kind) {
    case 'Field':
      // Here `name` is where the value is read, and `alias` what the subgraph calls it.
      return { kind: 'field', name: node.alias ?? node.name, source: node.name, inputs: node.selections?.map(inputOf) };
    case 'InlineFragment':
      return { kind: 'fragment', on: node.typeCondition, inputs: node.selections.map(inputOf) };
    case 'FragmentSpread':
      throw new Error('The plan has a named fragment in a representation.');
  }
}

function rewriteOf(wrapped: Hive.FetchRewrite): Rewrite {
  const rewrite =
    'KeyRenamer' in wrapped ? wrapped.KeyRenamer : 'ValueSetter' in wrapped ? wrapped.ValueSetter : wrapped;
  const path = rewrite.path.map((step): PathStep => ('Key' in step ? step.Key : { types: step.TypenameEquals }));
  const key = path.pop() as string;
  return 'renameKeyTo' in rewrite
    ? { kind: 'rename', path, key, to: rewrite.renameKeyTo }
    : { kind: 'set', path, key, value: rewrite.setValueTo };
}
