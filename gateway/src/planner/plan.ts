import type { Variable } from '../operation/field-calls.js';
import type { DeferGroup, FieldCall } from '../operation/selection.js';
import type { OperationKind } from '../supergraph/joins.js';

/** The fetches of a query, of a subscription, or of one root field of a mutation. */
export interface Plan {
  /** A step stands after the steps that it needs. */
  readonly steps: readonly Step[];
  readonly operationName: string | undefined;
  readonly unresolvable: readonly UnresolvableFields[];
  /** Whether any step takes a value from an ancestor, by `@fromContext`. */
  readonly usesContext: boolean;
  /** The start of the request body for each set of steps that has been sent together. */
  readonly bodies: Map<string | number, string>;
}

/** One fetch, ready to run. */
export interface Step {
  readonly index: number;
  readonly subgraph: string;
  readonly kind: OperationKind;
  /** The objects that it adds fields to. */
  readonly place: Place;
  /** What an entity fetch sends for an object of each type. A root fetch has none. */
  readonly representations: ReadonlyMap<string, Representation> | undefined;
  /** What it sends for an object that came from an `@interfaceObject`, and whose type is not known. */
  readonly untyped: Representation | undefined;
  readonly contextValues: readonly ContextValue[];
  /** The selection set of `_entities`, or of the whole operation. */
  readonly selectionSet: FetchSelectionSet;
  /** The same as text. It is cut after the name of each context variable, which differs for each list of a request. */
  readonly selectionText: readonly string[];
  /** The definitions of the fragments that the text spreads. */
  readonly fragments: readonly string[];
  readonly directives: string;
  readonly variables: readonly Variable[];
  /** The key in the fetched data for each alias in the selection set. */
  readonly renames: ReadonlyMap<string | number, string>;
  readonly deferGroup: DeferGroup;
  /** The steps whose data it reads. */
  readonly needs: readonly Step[];
  readonly neededBy: Step[];
}

/**
 * A set of objects in the fetched data: the root, or what some fields of other places hold. One response path is
 * several places where its objects come from different subgraphs, depending on the types above them.
 */
export interface Place {
  /** The response keys that lead to it. */
  readonly path: readonly string[];
  readonly parents: readonly PlaceParent[];
  /** The object types that are planned for. */
  readonly types: ReadonlySet<string>;
  /** The one type that its objects have. Where there is none, they carry their `__typename`. */
  readonly onlyType: string | undefined;
  /** Whether its objects, or those above them, may come from an `@interfaceObject`, and so without their type. */
  readonly isUntyped: boolean;
  readonly isBelowUntyped: boolean;
}

export interface PlaceParent {
  readonly place: Place;
  /** The types of the parent objects that lead here. Undefined stands for all. */
  readonly types: ReadonlySet<string> | undefined;
}

export interface Representation {
  /** The object's type, or an interface of it. */
  readonly typename: string;
  readonly key: readonly Input[];
  /** The fields that the step's fields require. */
  readonly required: readonly Input[];
}

/** A field that is read from the fetched data and sent to a subgraph. */
export interface Input {
  readonly name: string;
  readonly arguments: string;
  /** The response key in the fetched data. */
  readonly key: string;
  /** The types that it applies to. Undefined stands for all. */
  readonly types: ReadonlySet<string> | undefined;
  readonly inputs: readonly Input[];
}

/** A variable whose value comes from the nearest ancestor that sets a context. */
export interface ContextValue {
  readonly variable: string;
  readonly type: string;
  readonly context: string;
  readonly inputs: readonly Input[];
}

/** Equal selection sets of a plan are one object. */
export interface FetchSelectionSet {
  readonly id: number;
  /** The type that the subgraph declares here, or `_Entity`. */
  readonly type: string;
  readonly fields: readonly FetchField[];
}

export interface FetchField extends FieldCall {
  /** The response key in the subgraph's response. It differs from `key` where two fields could not be merged under one. */
  readonly alias: string;
  readonly typeCondition: string | undefined;
  /** The object types that it applies to. Undefined stands for all. */
  readonly types: ReadonlySet<string> | undefined;
  /** The fields that it requires. */
  readonly requires: readonly Input[];
  readonly contextArguments: readonly { readonly name: string; readonly value: ContextValue }[];
  readonly selectionSet: FetchSelectionSet | undefined;
}

/**
 * The fields that are selected on types which only some of the subgraphs that share a field can return. Federation asks
 * those subgraphs to return the same objects, so no such type should appear. If one does, these fields get an error.
 */
export interface UnresolvableFields {
  readonly place: Place;
  readonly byType: ReadonlyMap<string, readonly { readonly key: string; readonly isLeaf: boolean }[]>;
}

export const ENTITY_TYPE = '_Entity';

/** The length of the longest chain of fetches that each wait for the one before. Plans run one after another. */
export function sequentialFetches(plans: readonly Plan[]): number {
  return plans.reduce((sum, { steps }) => {
    const stages = new Map<Step, number>();
    for (const step of steps)
      stages.set(step, 1 + Math.max(0, ...step.needs.map((each) => stages.get(each) as number)));
    return sum + Math.max(0, ...stages.values());
  }, 0);
}
