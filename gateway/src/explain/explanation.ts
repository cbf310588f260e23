import { parse, print } from 'graphql';
import type { ExecutionResult } from '../execute/outcome.js';
import type { Input } from '../prepare/plan/fetches.js';
import type { Plan } from '../prepare/plan/step.js';

export interface ExplainedStep {
  /** From 1, over the whole operation. */
  readonly id: number;
  readonly subgraph: string;
  readonly kind: 'query' | 'mutation' | 'subscription' | 'entities';
  /** The response keys that lead to the objects that it adds to. Empty at the root. */
  readonly path: readonly string[];
  /** What it sends of each entity, such as `... on User { __typename id }`. */
  readonly sends: string | undefined;
  /** What it asks for, as GraphQL on several lines. */
  readonly selection: string;
  /** The steps that must end first, leaving out those that these wait for in turn. */
  readonly needs: readonly number[];
  readonly deferred: boolean;
}

/** One request to a subgraph, with times from the start of the operation. */
export interface TimedFetch {
  /** Several, when steps were joined into one request. */
  readonly steps: readonly number[];
  readonly subgraph: string;
  readonly startMs: number;
  readonly durationMs: number;
  readonly errors: number;
}

export interface Explanation {
  readonly operation: { readonly kind: 'query' | 'mutation' | 'subscription'; readonly name: string | undefined };
  readonly cost: number;
  readonly steps: readonly ExplainedStep[];
  readonly run?: {
    readonly result: ExecutionResult;
    readonly fetches: readonly TimedFetch[];
    readonly durationMs: number;
  };
}

/** `ids` numbers the steps of all the plans in order. */
export function explainSteps(plans: readonly Plan[], ids: ReadonlyMap<object, number>): ExplainedStep[] {
  return plans.flatMap((plan, at) => {
    // Each root field of a mutation waits for all of the one before.
    const before = plans[at - 1]?.steps.filter(({ neededBy }) => neededBy.length === 0) ?? [];
    return plan.steps.map((step) => {
      const indirect = new Set(step.needs.flatMap(({ needs }) => needs));
      for (const each of indirect) each.needs.forEach((earlier) => indirect.add(earlier));
      const needs = step.needs.length > 0 ? step.needs.filter((each) => !indirect.has(each)) : before;
      return {
        id: ids.get(step) as number,
        subgraph: step.subgraph,
        kind: step.inputs ? 'entities' : step.kind,
        path: step.path.filter((each) => typeof each === 'string'),
        sends: step.inputs && inputsAsText(step.inputs),
        selection: print(parse(step.selection)),
        needs: needs.map((each) => ids.get(each) as number),
        deferred: step.part !== undefined,
      };
    });
  });
}

function inputsAsText(inputs: readonly Input[]): string {
  return inputs
    .map(
      (input) =>
        (input.kind === 'field' ? input.name : `... on ${input.on}`) +
        (input.inputs ? ` { ${inputsAsText(input.inputs)} }` : ''),
    )
    .join(' ');
}
