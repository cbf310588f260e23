import { valueFromASTUntyped, type OperationDefinitionNode, type OperationTypeNode } from 'graphql';
import type { GatewayConfig } from '../config/schema.js';
import type { JsonRecord } from '../json/record.js';
import type { ObjectShape } from '../shape/shape.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import { compileCost, type CostEstimator } from './cost.js';
import type { ValidDocument } from './document/read.js';
import { normalise } from './normalise/normalise.js';
import { sizeOf } from './normalise/wanted.js';
import { effortOf, MOST_EFFORT_IN_LINE, type Planner } from './plan/planner.js';
import { chooseOverrides } from './plan/reach.js';
import type { Plan } from './plan/step.js';
import { Variants, type Ask, type Circumstances } from './variants.js';

/** An operation made ready for one set of circumstances. */
export interface Variant {
  readonly shape: ObjectShape;
  /** Whether it has a field that not every caller may read. */
  readonly isGuarded: boolean;
  readonly estimateCost: CostEstimator;
  /** What the request that has it planned pays on top, so that nobody can keep the planning thread to themselves. */
  readonly planningCost: number;
  /** Set once planned. Planning waits for `plan`, so that a refusal comes before it. */
  plans: readonly Plan[] | undefined;
  plan(): Promise<readonly Plan[]>;
}

export interface Workshop {
  readonly supergraph: Supergraph;
  readonly planner: Planner;
  readonly config: GatewayConfig;
}

const POINTS_PER_EFFORT = 10;

// Rough heap sizes, which keep the cache's bound close to real bytes.
const BYTES_PER_VARIANT = 4000;
const BYTES_PER_SHAPED_FIELD = 450;
const BYTES_PER_FETCHED_FIELD = 900;

/** One operation of a valid document, with the variants of it that have been needed. */
export class Operation {
  readonly kind: OperationTypeNode;
  readonly name: string | undefined;
  /** How many requests it has had, and enough of the first to prepare it again on another supergraph. */
  uses = 0;
  sample: Circumstances | undefined;
  readonly #variants = new Variants<Variant>();

  constructor(
    readonly document: ValidDocument,
    readonly definition: OperationDefinitionNode,
    private readonly workshop: Workshop,
    private readonly grew: (bytes: number) => void,
  ) {
    this.kind = definition.operation;
    this.name = definition.name?.value;
  }

  variantFor(circumstances: Circumstances): Variant {
    this.uses++;
    this.sample ??= withoutValues(circumstances);
    return this.#variants.find(circumstances) ?? this.#variants.add(circumstances, (ask) => this.#prepare(ask));
  }

  defaultValues(): JsonRecord {
    const defaults = this.definition.variableDefinitions?.flatMap(({ variable, defaultValue }) =>
      defaultValue ? [[variable.name.value, valueFromASTUntyped(defaultValue)] as const] : [],
    );
    return Object.fromEntries(defaults ?? []);
  }

  #prepare(ask: Ask): Variant {
    const { supergraph, planner, config } = this.workshop;
    const { definition } = this;
    const { wanted, shape, size, isGuarded } = normalise(
      supergraph,
      definition,
      this.document.fragments,
      ask,
      config.limits,
    );
    const overrides = chooseOverrides(wanted, supergraph.joins, config.overrideLabels, ask);
    this.grew(BYTES_PER_VARIANT + size * BYTES_PER_SHAPED_FIELD + sizeOf(wanted) * BYTES_PER_FETCHED_FIELD);

    let planning: Promise<readonly Plan[]> | undefined;
    const variant: Variant = {
      shape,
      isGuarded,
      estimateCost: compileCost(this.kind, wanted, supergraph.costHints, config.limits.listSize, supergraph.api),
      planningCost: Math.max(0, Math.round(effortOf(wanted) - MOST_EFFORT_IN_LINE)) * POINTS_PER_EFFORT,
      plans: undefined,
      plan: () =>
        (planning ??= planner.plan(definition, wanted, overrides).then(
          (plans) => (variant.plans = plans),
          (error: unknown) => {
            // It may have run out of time behind other operations, so the next request tries again.
            planning = undefined;
            throw error;
          },
        )),
    };
    return variant;
  }
}

// Variables may hold passwords, or megabytes. Of them, only the conditions are kept.
function withoutValues(circumstances: Circumstances): Circumstances {
  const conditions = Object.entries(circumstances.variables.coerced).filter(([, value]) => typeof value === 'boolean');
  return { ...circumstances, variables: { given: {}, coerced: Object.fromEntries(conditions) } };
}
