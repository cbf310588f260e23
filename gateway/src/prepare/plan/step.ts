import type { OperationTypeNode } from 'graphql';
import type { Input, PathStep, Rewrite } from './fetches.js';
import type { Binding } from './operation-text.js';

/** A field that a step brings back. */
export interface Output {
  readonly key: string;
  readonly name: string;
  /** The type conditions around it, all of which must hold. */
  readonly on: readonly string[];
  readonly outputs: readonly Output[];
}

export interface StepVariable {
  readonly name: string;
  readonly definition: string;
  readonly read: Binding;
}

/** One fetch, ready to run. */
export interface Step {
  readonly index: number;
  readonly subgraph: string;
  readonly kind: OperationTypeNode;
  /** Leads to the objects that it adds fields to. */
  readonly path: readonly PathStep[];
  /** What it sends of each object. A root fetch has none. */
  readonly inputs: readonly Input[] | undefined;
  readonly inputRewrites: readonly Rewrite[];
  readonly outputRewrites: readonly Rewrite[];
  /** The response keys that the rewrites change, and what to. */
  readonly renames: ReadonlyMap<string | number, string>;
  /** Its selection set as text: of `_entities`, or of the whole operation. */
  readonly selection: string;
  readonly directives: string;
  readonly variables: readonly StepVariable[];
  readonly outputs: readonly Output[];
  readonly part: string | undefined;
  /** The steps whose data it reads. */
  readonly needs: Step[];
  readonly neededBy: Step[];
}

/** The fetches of a query, of a subscription, or of one root field of a mutation. */
export interface Plan {
  readonly steps: readonly Step[];
  readonly operationName: string | undefined;
  /** Whether any step picks its objects by the type of an object above them. */
  readonly branchesByType: boolean;
  /** The start of the request body for each set of steps that has been sent together. */
  readonly bodies: Map<string | number, string>;
}
