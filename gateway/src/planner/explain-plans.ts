import type { ExplainedStep } from '@braid/registry-client';
import { parse, print } from 'graphql';
import type { Input, Plan, Step } from './plan.js';

/** The steps as `braid plan` shows them. `ids` numbers the steps of all the plans in order. */
export function explainPlans(plans: readonly Plan[], ids: ReadonlyMap<object, number>): ExplainedStep[] {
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
        kind: step.representations ? 'entities' : step.kind,
        path: [...step.place.path],
        sends: representationsAsText(step),
        selection: print(parse([...step.selectionText, ...step.fragments].join(''))),
        needs: needs.map((each) => ids.get(each) as number),
        deferred: step.deferGroup.length > 0,
      };
    });
  });
}

function representationsAsText({ representations }: Step): string | undefined {
  if (!representations) return undefined;
  const texts = [...representations.values()].map(
    ({ typename, key, required }) => `... on ${typename} { __typename ${inputsAsText([...key, ...required])} }`,
  );
  return [...new Set(texts)].join(' ');
}

function inputsAsText(inputs: readonly Input[]): string {
  const texts = inputs.flatMap(({ name, arguments: given, types, inputs: below }) => {
    const field = `${name}${given}${below.length > 0 ? ` { ${inputsAsText(below)} }` : ''}`;
    return types ? [...types].map((type) => `... on ${type} { ${field} }`) : field;
  });
  return [...new Set(texts)].join(' ');
}
