import type { ExplainedStep } from '@braid/registry-client';
import { parse, print } from 'graphql';
import type { Input } from '../prepare/plan/fetches.js';
import type { Plan } from '../prepare/plan/step.js';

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
