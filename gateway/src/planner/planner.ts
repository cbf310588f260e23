import type { Variable } from '../operation/field-calls.js';
import type { NormalizedOperation } from '../operation/normalize.js';
import type { Selection } from '../operation/selection.js';
import { isResolved, type ContextArgument, type FieldSet, type FieldSetItem, type Joins } from '../supergraph/joins.js';
import { checkPlan } from './check-plan.js';
import { FieldPlacer, type Scope } from './place-fields.js';
import {
  ENTITY_TYPE,
  type ContextValue,
  type FetchSelectionSet,
  type Input,
  type Place,
  type Plan,
  type Representation,
  type Step,
  type UnresolvableFields,
} from './plan.js';
import { RouteGraph } from './route-graph.js';
import { RouteFinder, type EntityFetch, type Position } from './routes.js';
import { SelectionSets } from './selection-sets.js';

/**
 * Plans an operation, and proves each plan. A mutation gets a plan for each root field, because a field must be
 * complete, joins and all, before the next begins. Any other operation gets one plan, or none if it needs no subgraph.
 *
 * It pauses often, so that the caller can share the event loop. docs/planner.md works through an example.
 */
export function* planOperation(
  operation: NormalizedOperation,
  joins: Joins,
  labels: ReadonlySet<string>,
): Generator<void, Plan[]> {
  const { kind, selections } = operation;
  const plans: Plan[] = [];
  for (const unit of kind === 'query' ? [selections] : selections.map((each) => [each])) {
    if (unit.length === 0) continue;
    const plan = yield* bestPlan(operation, unit, joins, labels);
    yield* checkPlan(plan, { rootType: operation.rootType, selections: unit, joins, labels });
    plans.push(plan);
  }
  return plans;
}

/** A root field that writes or subscribes must go to one subgraph only, so each subgraph that shares it is tried alone. */
function* bestPlan(
  operation: NormalizedOperation,
  selections: readonly Selection[],
  joins: Joins,
  labels: ReadonlySet<string>,
): Generator<void, Plan> {
  const shared = joins.type(operation.rootType).fields.get(selections[0]?.name ?? '')?.subgraphs ?? [];
  const resolvers = [...shared].flatMap(([subgraph, field]) => (isResolved(field, labels) ? subgraph : []));
  let best: { plan: Plan; stages: number } | undefined;
  let failure: unknown;
  for (const rootSubgraph of operation.kind === 'query' || resolvers.length === 0 ? [undefined] : resolvers) {
    try {
      const next = yield* new Planner(operation, selections, joins, labels).plan(rootSubgraph);
      if (!best || (next.stages - best.stages || next.plan.steps.length - best.plan.steps.length) < 0) best = next;
    } catch (error) {
      failure = error;
    }
  }
  if (!best) throw failure;
  return best.plan;
}

/** A step before its selection set is printed. */
interface Draft {
  readonly selectionSet: FetchSelectionSet;
  readonly representations: Map<string, Representation> | undefined;
}

class Planner {
  readonly #usedKeys = new Set<string>();
  readonly #uniqueKeys = new Map<string, string>();
  readonly #places = new Map<Position, Place>();
  readonly #steps = new Map<Scope, Step[]>();
  readonly #contextValues = new Map<ContextArgument, ContextValue>();
  readonly #sets: SelectionSets;

  constructor(
    private readonly operation: NormalizedOperation,
    private readonly selections: readonly Selection[],
    private readonly joins: Joins,
    private readonly labels: ReadonlySet<string>,
  ) {
    const all = [...selections];
    for (const { key, children } of all) {
      this.#usedKeys.add(key);
      all.push(...children);
    }
    this.#sets = new SelectionSets({
      joins,
      labels,
      uniqueKey: (name, id) => this.#uniqueKey(name, id),
      requiredInputs: ({ requires }) => requires.map((item) => this.#input(item)),
      contextValue: (argument) => this.#contextValue(argument),
    });
  }

  *plan(rootSubgraph: string | undefined): Generator<void, { plan: Plan; stages: number }> {
    const { joins, labels, operation } = this;
    const finder = new RouteFinder({ joins, labels, rootSubgraph, keyOf: (item) => this.#keyOf(item) });
    const graph = new RouteGraph(finder, joins);
    yield* graph.build(operation.rootType, this.selections);

    const placer = new FieldPlacer();
    yield* placer.place(graph.leaves);

    const fetches = placer.fetches.sort((a, b) => a.stage - b.stage);
    const drafts = new Map<Scope, Draft[]>();
    for (const scope of fetches) {
      drafts.set(scope, this.#draftsOf(scope));
      yield;
    }
    const steps: Step[] = [];
    for (const [scope, own] of drafts) {
      const needs = [...new Set([...scope.sources].flatMap((source) => this.#stepsOf(source)))];
      const made = own.map((draft, at) => this.#step(scope, draft, needs, steps.length + at));
      for (const need of needs) need.neededBy.push(...made);
      this.#steps.set(scope, made);
      steps.push(...made);
      yield;
    }

    const plan: Plan = {
      steps,
      operationName: operation.name,
      unresolvable: [...graph.unresolvable].map(([position, byType]) => this.#unresolvable(position, byType)),
      usesContext: this.#contextValues.size > 0,
      bodies: new Map(),
    };
    return { plan, stages: fetches.at(-1)?.stage ?? 0 };
  }

  #draftsOf(scope: Scope): Draft[] {
    const { access, sent } = scope;
    const { position, subgraph } = access;
    if (access.kind !== 'entities')
      return [
        { selectionSet: this.#sets.ofFetch(scope, [...position.types][0] as string), representations: undefined },
      ];

    const representations = new Map([...sent].map(([type, all]) => [type, this.#representation(type, all)]));
    const { typename } = access;
    if (!this.joins.isInterfaceObjectIn(subgraph, typename)) {
      const type = sent.has(typename) ? ENTITY_TYPE : typename;
      return [{ selectionSet: this.#sets.ofFetch(scope, type), representations }];
    }

    // An `@interfaceObject` subgraph knows no type conditions, so types that need different fields get different steps.
    const drafts = new Map<string, Draft>();
    for (const [type, representation] of representations) {
      const selectionSet = this.#sets.ofFetch(scope, typename, type);
      const likeness = `${selectionSet.id} ${representation.required.map(({ key }) => key).join()}`;
      const draft = drafts.get(likeness) ?? { selectionSet, representations: new Map() };
      drafts.set(likeness, draft);
      draft.representations?.set(type, representation);
    }
    return [...drafts.values()];
  }

  #step({ access, deferGroup }: Scope, { selectionSet, representations }: Draft, needs: Step[], index: number): Step {
    const { operation, joins } = this;
    const { position, subgraph } = access;
    const kind = (access.kind === 'root' && joins.rootTypes.get(selectionSet.type)) || 'query';
    const { text, fragments, variables, renames } = this.#sets.print(selectionSet);
    const directives = operation.directives[kind];
    const [first] = representations?.values() ?? [];
    if (first && selectionSet.type !== ENTITY_TYPE) {
      text[0] = `{...on ${selectionSet.type}${text[0]}`;
      text[text.length - 1] += '}';
    }
    return {
      index,
      subgraph,
      kind,
      place: this.#placeOf(position),
      representations,
      untyped: first?.typename === position.untypedAs ? first : undefined,
      contextValues: [
        ...new Set(selectionSet.fields.flatMap((field) => field.contextArguments.map(({ value }) => value))),
      ],
      selectionSet,
      selectionText: text,
      fragments,
      directives: directives.text,
      variables: [...new Set([...variables, ...directives.variables])].map(
        (name) => operation.variables.get(name) as Variable,
      ),
      renames,
      deferGroup,
      needs,
      neededBy: [],
    };
  }

  /** The steps in which a scope's fields are fetched. */
  #stepsOf(scope: Scope): Step[] {
    const steps = this.#steps.get(scope) ?? [...new Set([...scope.sources].flatMap((holder) => this.#stepsOf(holder)))];
    this.#steps.set(scope, steps);
    return steps;
  }

  #representation(type: string, accesses: readonly EntityFetch[]): Representation {
    const inputsOf = (fieldSets: readonly FieldSet[]): Input[] =>
      this.joins
        .itemsFor([...new Set(fieldSets.flat())], type)
        .flatMap((item) => (item.name === '__typename' ? [] : this.#input({ ...item, conditions: [] })));
    return {
      typename: (accesses[0] as EntityFetch).typename,
      key: inputsOf(accesses.map(({ key }) => key)),
      required: inputsOf(accesses.map(({ requires }) => requires)),
    };
  }

  #input(item: FieldSetItem): Input {
    const [first, ...more] = item.conditions.map((on) => this.joins.type(on).possibleTypes);
    return {
      name: item.name,
      arguments: item.arguments,
      key: this.#keyOf(item),
      types: first && new Set([...first].filter((type) => more.every((types) => types.has(type)))),
      inputs: item.selections.map((each) => this.#input(each)),
    };
  }

  #contextValue(argument: ContextArgument): ContextValue {
    const { type, context, selection } = argument;
    const value = this.#contextValues.get(argument) ?? {
      variable: `contextValue${this.#contextValues.size}`,
      type,
      context,
      inputs: selection.map((item) => this.#input(item)),
    };
    this.#contextValues.set(argument, value);
    return value;
  }

  #placeOf(position: Position): Place {
    let place = this.#places.get(position);
    if (place) return place;
    const typesAbove = new Map<Position, Set<string>>();
    for (const { position: above, type } of position.parents)
      typesAbove.set(above, (typesAbove.get(above) ?? new Set<string>()).add(type));
    const parents = [...typesAbove].map(([above, types]) => ({
      place: this.#placeOf(above),
      types: above.isAbstract ? types : undefined,
    }));
    const key = position.parents[0]?.call?.key;
    place = {
      path: key === undefined ? [] : [...(parents[0]?.place.path ?? []), key],
      parents,
      types: position.types,
      onlyType: position.isAbstract ? undefined : [...position.types][0],
      isUntyped: position.untypedAs !== undefined,
      isBelowUntyped: parents.some(({ place }) => place.isUntyped || place.isBelowUntyped),
    };
    this.#places.set(position, place);
    return place;
  }

  #unresolvable(position: Position, byType: ReadonlyMap<string, readonly Selection[]>): UnresolvableFields {
    const fieldOf = ({ key, namedType }: Selection) => ({ key, isLeaf: !this.joins.isComposite(namedType) });
    return {
      place: this.#placeOf(position),
      byType: new Map([...byType].map(([type, all]) => [type, all.map(fieldOf)])),
    };
  }

  /** A plain scalar is shared with the client's selection. Any other input is fetched apart, under a key of its own. */
  #keyOf({ name, arguments: given, selections }: FieldSetItem): string {
    const isPlain = given === '' && selections.length === 0 && !(name in Object.prototype);
    return isPlain ? name : this.#uniqueKey(name, `input ${name}${given}`);
  }

  #uniqueKey(name: string, id: string): string {
    let key = this.#uniqueKeys.get(id);
    if (key !== undefined) return key;
    let suffix = this.#uniqueKeys.size;
    do key = `${name}__${suffix++}`;
    while (this.#usedKeys.has(key) || this.joins.inputNames.has(key));
    this.#usedKeys.add(key);
    this.#uniqueKeys.set(id, key);
    return key;
  }
}
