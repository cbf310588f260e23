import type { ArgumentNode, GraphQLCompositeType, GraphQLField } from 'graphql';

export type Field = GraphQLField<unknown, unknown>;

/** GraphQL text that is passed on to subgraphs, and the variables that it uses. */
export interface Printed {
  readonly text: string;
  readonly variables: readonly string[];
}

/** A field as a subgraph is asked for it. */
export interface FieldCall {
  /** The response key in the fetched data. The gateway chooses it, so no alias of a client's can collide with a key. */
  readonly key: string;
  readonly name: string;
  /** Such as `(first:$count)`, or an empty string. */
  readonly arguments: string;
  /** The field's custom directives. */
  readonly directives: string;
  /** The custom directives of the fragments around the field. */
  readonly fragmentDirectives: readonly string[];
  readonly variables: readonly string[];
}

/** A field to get from the subgraphs. A tree of these is all that the planner is told of an operation. */
export interface Selection extends FieldCall {
  /** The type on which the client selected the field. */
  readonly on: GraphQLCompositeType;
  readonly field: Field;
  readonly namedType: string;
  /** The object types for which the field is to be fetched. */
  readonly types: ReadonlySet<string>;
  readonly argumentNodes: readonly ArgumentNode[];
  readonly deferGroup: DeferGroup;
  readonly children: readonly Selection[];
  /** The number of fields in its tree. */
  readonly size: number;
}

/** One active `@defer` at one place in the operation. */
export interface DeferredFragment {
  readonly id: number;
  readonly label: string | undefined;
  readonly enclosing: DeferredFragment | undefined;
}

/**
 * The deferred fragments that wait for a field, which the incremental delivery proposal calls its defer usage set. It
 * is empty for a field of the initial response. Equal groups of one operation are the same array.
 */
export type DeferGroup = readonly DeferredFragment[];

export const NOT_DEFERRED: DeferGroup = [];

/** Whether all that waits for the group `later` also waits for the group `earlier`. */
export function arrivesBy(earlier: DeferGroup, later: DeferGroup): boolean {
  if (earlier === later || earlier.length === 0) return true;
  return later.length > 0 && later.every((fragment) => isWithin(fragment, earlier));
}

export function isWithin(fragment: DeferredFragment | undefined, group: DeferGroup): boolean {
  return fragment !== undefined && (group.includes(fragment) || isWithin(fragment.enclosing, group));
}

export function plainCall(name: string, key = name, given = ''): FieldCall {
  return { key, name, arguments: given, directives: '', fragmentDirectives: [], variables: [] };
}

export function sizeOf(selections: readonly Selection[]): number {
  return selections.reduce((sum, { size }) => sum + size, 0);
}
