import { stringifyJson, type JsonRecord } from '../json.js';
import type { Variable } from '../operation/field-calls.js';
import type { Plan, Step } from '../planner/plan.js';

/** One request to a subgraph: a root step, which has no lists, or the entity steps that are ready together. */
export interface PlannedFetch {
  readonly steps: readonly Step[];
  readonly lists: readonly EntityList[];
}

/** One `_entities` field of a request. Steps that ask for the same fields with the same context values share it. */
export interface EntityList {
  readonly step: Step;
  /** Each distinct representation, as JSON. */
  readonly representations: string[];
  /** The step's context values, as JSON. */
  readonly contextValues: readonly string[];
}

const MAX_BODIES_KEPT = 32;
const MAX_LISTS_IN_KEPT_BODY = 32;

/** The response key of a request's nth list. */
export function listKey(index: number): string {
  return index === 0 ? '_entities' : `_entities${index}`;
}

export function bodyOf(plan: Plan, { steps, lists }: PlannedFetch, given: JsonRecord): string {
  return lists.length === 0 ? rootBody(plan, steps[0] as Step, given) : entitiesBody(plan, lists, given);
}

export function rootBody(plan: Plan, step: Step, given: JsonRecord): string {
  let start = plan.bodies.get(step.index);
  if (start === undefined)
    plan.bodies.set(step.index, (start = bodyStart(plan, [step], [], step.selectionText.join(''))));
  return `${start}${writeVariables(step.variables, given).slice(1)}}}`;
}

/** One request for all the lists. */
export function entitiesBody(plan: Plan, lists: readonly EntityList[], given: JsonRecord): string {
  const { step } = lists[0] as EntityList;
  const isSingle = lists.length === 1;
  const key = isSingle ? step.index : lists.map((list) => list.step.index).join();
  let body = plan.bodies.get(key);
  if (body === undefined) {
    body = entitiesStart(plan, lists);
    if (isSingle || (plan.bodies.size < MAX_BODIES_KEPT && lists.length <= MAX_LISTS_IN_KEPT_BODY))
      plan.bodies.set(key, body);
  }

  lists.forEach(({ step, representations, contextValues }, index) => {
    const list = representations.join();
    body += index === 0 ? `"representations":[${list}]` : `,"representations${index}":[${list}]`;
    for (let at = 0; at < contextValues.length; at++)
      body += `,"${step.contextValues[at]?.variable}${contextSuffix(index)}":${contextValues[at]}`;
  });
  const variables = isSingle ? step.variables : variablesOf(lists.map((list) => list.step));
  return `${body}${writeVariables(variables, given)}}}`;
}

/** Each variable that has a value, after a comma. The subgraph fills in the defaults. */
export function writeVariables(variables: readonly Variable[], given: JsonRecord): string {
  let text = '';
  for (const { name, clientName } of variables) {
    const value = Object.hasOwn(given, clientName) ? given[clientName] : undefined;
    if (value !== undefined) text += `,"${name}":${stringifyJson(value)}`;
  }
  return text;
}

function entitiesStart(plan: Plan, lists: readonly EntityList[]): string {
  const definitions: string[] = [];
  const fields = lists.map(({ step }, index) => {
    const name = `$representations${index || ''}`;
    const suffix = contextSuffix(index);
    definitions.push(
      `${name}:[_Any!]!`,
      ...step.contextValues.map(({ variable, type }) => `$${variable}${suffix}:${type}`),
    );
    return `${index === 0 ? '' : `${listKey(index)}:`}_entities(representations:${name})${step.selectionText.join(suffix)}`;
  });
  return bodyStart(
    plan,
    lists.map(({ step }) => step),
    definitions,
    `{${fields.join('')}}`,
  );
}

function bodyStart({ operationName }: Plan, steps: readonly Step[], own: readonly string[], selection: string): string {
  const { kind, directives } = steps[0] as Step;
  const definitions = [...own, ...variablesOf(steps).map(({ definition }) => definition)];
  const header = `${kind}${operationName ? ` ${operationName}` : ''}${definitions.length > 0 ? `(${definitions.join()})` : ''}`;
  const fragments = [...new Set(steps.flatMap((step) => step.fragments))].join('');
  const query = `${header}${directives}${selection}${fragments}`;
  return `${JSON.stringify({ query, operationName }).slice(0, -1)},"variables":{`;
}

function variablesOf(steps: readonly Step[]): Variable[] {
  return [...new Set(steps.flatMap((step) => step.variables))];
}

function contextSuffix(listIndex: number): string {
  return listIndex === 0 ? '' : `_${listIndex}`;
}
