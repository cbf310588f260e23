import { stringifyJson } from '../json/exact.js';
import type { JsonRecord } from '../json/record.js';
import type { Plan, Step, StepVariable } from '../prepare/plan/step.js';

/** The objects that one step adds fields to, and which entity of its list each is. */
export interface Targets {
  readonly step: Step;
  readonly objects: JsonRecord[];
  readonly entityIndexes: number[];
}

/** One `_entities` field of a request. Steps that ask for the same fields share it. */
export interface EntityList {
  readonly step: Step;
  /** Each distinct representation, as JSON. */
  readonly representations: string[];
  readonly targets: Targets[];
}

const MOST_BODIES_KEPT = 32;

/** The response key of a request's nth list. */
export function listKey(index: number): string {
  return index === 0 ? '_entities' : `_entities${index}`;
}

export function rootBody(plan: Plan, step: Step, given: JsonRecord): string {
  const start =
    plan.bodies.get(step.index) ?? keep(plan, step.index, bodyStart(plan, step, step.variables, step.selection));
  return `${start}${writeVariables(step.variables, given).slice(1)}}}`;
}

/** One request for all the lists. */
export function entitiesBody(plan: Plan, lists: readonly EntityList[], given: JsonRecord): string {
  const { step } = lists[0] as EntityList;
  const key = lists.length === 1 ? step.index : lists.map((list) => list.step.index).join();
  const variables = lists.length === 1 ? step.variables : variablesOf(lists);

  let body = plan.bodies.get(key) ?? keep(plan, key, entitiesStart(plan, lists, variables));
  lists.forEach(({ representations }, index) => {
    const list = representations.join();
    body += index === 0 ? `"representations":[${list}]` : `,"representations${index}":[${list}]`;
  });
  return `${body}${writeVariables(variables, given)}}}`;
}

function entitiesStart(plan: Plan, lists: readonly EntityList[], variables: readonly StepVariable[]): string {
  const names = lists.map((_, index) => `$representations${index || ''}`);
  const fields = lists.map(
    ({ step }, index) =>
      `${index === 0 ? '' : `${listKey(index)}:`}_entities(representations:${names[index]})${step.selection}`,
  );
  const definitions = [...names.map((name) => ({ definition: `${name}:[_Any!]!` })), ...variables];
  return bodyStart(plan, (lists[0] as EntityList).step, definitions, `{${fields.join('')}}`);
}

function bodyStart(
  { operationName }: Plan,
  step: Step,
  variables: readonly { definition: string }[],
  selection: string,
): string {
  const definitions = variables.length > 0 ? `(${variables.map(({ definition }) => definition).join()})` : '';
  const query = `${step.kind}${operationName ? ` ${operationName}` : ''}${definitions}${step.directives}${selection}`;
  return `${JSON.stringify({ query, operationName }).slice(0, -1)},"variables":{`;
}

function variablesOf(lists: readonly EntityList[]): StepVariable[] {
  return [
    ...new Map(lists.flatMap(({ step }) => step.variables.map((variable) => [variable.name, variable]))).values(),
  ];
}

/** Each variable that has a value, after a comma. */
export function writeVariables(variables: readonly StepVariable[], given: JsonRecord): string {
  let text = '';
  for (const { name, read } of variables) {
    const value = read(given);
    if (value !== undefined) text += `,"${name}":${stringifyJson(value)}`;
  }
  return text;
}

function keep({ bodies }: Plan, key: string | number, start: string): string {
  if (typeof key === 'number' || bodies.size < MOST_BODIES_KEPT) bodies.set(key, start);
  return start;
}
