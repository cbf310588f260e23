import { setImmediate as nextTurn } from 'node:timers/promises';
import { valueFromASTUntyped, type OperationDefinitionNode, type OperationTypeNode } from 'graphql';
import type { GatewayConfig } from '../config/schema.js';
import type { JsonRecord } from '../json.js';
import { compileCost, type CostEstimator } from '../operation/cost.js';
import type { ValidDocument } from '../operation/document.js';
import { normalize } from '../operation/normalize.js';
import type { ObjectProjection } from '../operation/projection.js';
import { sizeOf, type Selection } from '../operation/selection.js';
import { Variants, type Ask, type Conditions, type Question } from '../operation/variants.js';
import { RequestError } from '../request/errors.js';
import type { Joins } from '../supergraph/joins.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import type { Plan } from './plan.js';
import { planOperation } from './planner.js';

/** An operation made ready for one set of conditions. */
export interface Variant {
  readonly projection: ObjectProjection;
  /** Whether it has a field that not every client may read. */
  readonly isGuarded: boolean;
  /** The `@policy` names that had a say in which fields it has. */
  readonly policies: readonly string[];
  readonly estimateCost: CostEstimator;
  /** What the request that has it planned pays on top, so that nobody can keep the planner to themselves. */
  readonly planningCost: number;
  /** Set once planned. Planning waits for `plan`, so that a request can be rejected before it. */
  plans: readonly Plan[] | undefined;
  plan(): Promise<readonly Plan[]>;
}

/** An operation of up to this much effort is planned at no charge. */
const FREE_EFFORT = 120;
const POINTS_PER_EFFORT = 10;
/** Planning gives way to other work after this long. */
const SLICE_MS = 8;

// Rough heap sizes, which keep the cache's bound close to real bytes.
const BYTES_PER_VARIANT = 6000;
const BYTES_PER_PROJECTED_FIELD = 450;
const BYTES_PER_SELECTION = 500;
/** With its share of the layout that the fast path makes of a plan. */
const BYTES_PER_STEP = 2500;
const BYTES_PER_FETCHED_CHARACTER = 20;

/** One operation of a valid document, with the variants of it that have been needed. */
export class PreparedOperation {
  readonly kind: OperationTypeNode;
  readonly name: string | undefined;
  /** How many requests it has had, and enough of the first to prepare it again on another supergraph. */
  uses = 0;
  sample: Conditions | undefined;
  readonly #variants = new Variants<Variant>();

  constructor(
    readonly document: ValidDocument,
    readonly definition: OperationDefinitionNode,
    readonly supergraph: Supergraph,
    private readonly config: GatewayConfig,
    private readonly grew: (bytes: number) => void,
  ) {
    this.kind = definition.operation;
    this.name = definition.name?.value;
  }

  variantFor(conditions: Conditions): Variant {
    this.uses++;
    this.sample ??= withoutValues(conditions);
    return this.#variants.find(conditions) ?? this.#variants.add(conditions, (ask) => this.#prepare(ask));
  }

  defaultValues(): JsonRecord {
    const defaults = this.definition.variableDefinitions?.flatMap(({ variable, defaultValue }) =>
      defaultValue ? [[variable.name.value, valueFromASTUntyped(defaultValue)] as const] : [],
    );
    return Object.fromEntries(defaults ?? []);
  }

  #prepare(ask: Ask): Variant {
    const { supergraph, config } = this;
    const { joins, costHints, api } = supergraph;
    const operation = normalize(supergraph, this.definition, this.document.fragments, ask, config.limits);
    const { selections, projection, isGuarded, policies } = operation;
    const labels = chooseOverrideLabels(selections, joins, config.overrideLabels, ask);
    this.grew(
      BYTES_PER_VARIANT + operation.size * BYTES_PER_PROJECTED_FIELD + sizeOf(selections) * BYTES_PER_SELECTION,
    );

    // A failure is kept too, so that a client cannot have a hard operation tried again and again.
    let planning: Promise<readonly Plan[]> | undefined;
    const variant: Variant = {
      projection,
      isGuarded,
      policies,
      estimateCost: compileCost(operation, costHints, config.limits.listSize, api),
      planningCost: Math.max(0, Math.round(effortOf(selections) - FREE_EFFORT)) * POINTS_PER_EFFORT,
      plans: undefined,
      plan: () =>
        (planning ??= runInSlices(planOperation(operation, joins, labels), config.limits.planningMs).then((plans) => {
          this.grew(bytesOf(plans));
          return (variant.plans = plans);
        })),
    };
    return variant;
  }
}

let lastTurn: Promise<unknown> = Promise.resolve();

/**
 * Plans a slice at a time. The first slice, which is all that most operations need, runs at once. Later ones take turns,
 * one for each pass of the event loop. Only an operation's own slices count towards its limit.
 */
async function runInSlices(planning: Generator<void, Plan[]>, limitMs: number): Promise<Plan[]> {
  try {
    for (let spentMs = 0; ; await (lastTurn = lastTurn.then(() => nextTurn()))) {
      const began = performance.now();
      const sliceMs = Math.min(SLICE_MS, limitMs - spentMs);
      do {
        const next = planning.next();
        if (next.done) return next.value;
      } while (performance.now() - began < sliceMs);
      if ((spentMs += performance.now() - began) >= limitMs)
        throw new Error(`Planning took longer than the limit of ${limitMs} ms (limits.planningMs).`);
    }
  } catch (error) {
    throw RequestError.of('QUERY_PLANNING_FAILED', `The operation cannot be planned. ${(error as Error).message}`);
  }
}

/** Settles the `@override` labels on the fields that an operation can reach. Other labels would only split its variants. */
function chooseOverrideLabels(
  selections: readonly Selection[],
  joins: Joins,
  configured: readonly string[],
  ask: Ask,
): Set<string> {
  const labels = new Set<string>();
  if (joins.overrideLabels.size === 0) return labels;
  const all = [...selections];
  for (const { children } of all) all.push(...children);
  const selected = new Set(all.map(({ name }) => name));

  for (const [name, ofField] of joins.overrideLabels) {
    for (const label of selected.has(name) || joins.inputNames.has(name) ? ofField : []) {
      const percent = percentOf(label);
      if (percent === undefined ? configured.includes(label) : ask(label, rollsUnder(percent))) labels.add(label);
    }
  }
  return labels;
}

/** The share of requests for which an `@override` label is on. It is undefined for a label that a setting decides. */
export function percentOf(label: string): number | undefined {
  const percent = Number(/^percent\(([\d.]+)\)$/.exec(label)?.[1]);
  return Number.isNaN(percent) ? undefined : percent;
}

function rollsUnder(percent: number): Question<boolean> {
  return ({ roll }) => roll < percent;
}

/** A rough measure of how long planning takes. Any field with a selection set, or any deferred one, may be a fetch. */
function effortOf(selections: readonly Selection[]): number {
  return selections.reduce((sum, { children, deferGroup, arguments: given }) => {
    const mayBeFetch = children.length > 0 || deferGroup.length > 0;
    return sum + (mayBeFetch ? 5 : 1) + Math.min(given.length, 10_000) / 50 + effortOf(children);
  }, 0);
}

function bytesOf(plans: readonly Plan[]): number {
  const steps = plans.flatMap((plan) => plan.steps);
  const texts = [...steps.flatMap((step) => step.selectionText), ...new Set(steps.flatMap((step) => step.fragments))];
  return texts.reduce((sum, { length }) => sum + length * BYTES_PER_FETCHED_CHARACTER, steps.length * BYTES_PER_STEP);
}

// Variables may hold passwords, or megabytes. Of them, only the conditions are kept.
function withoutValues(conditions: Conditions): Conditions {
  const flags = Object.entries(conditions.variables.coerced).filter(([, value]) => typeof value === 'boolean');
  return { ...conditions, variables: { given: {}, coerced: Object.fromEntries(flags) } };
}
