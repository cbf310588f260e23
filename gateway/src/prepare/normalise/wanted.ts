import type { ArgumentNode, DirectiveNode, GraphQLCompositeType, GraphQLField } from 'graphql';

export type Field = GraphQLField<unknown, unknown>;

/** A field to get from the subgraphs. A tree of them is all that the planner is told of an operation. */
export interface Wanted {
  readonly on: GraphQLCompositeType;
  readonly field: Field;
  /** Its response key towards subgraphs, which the client has no say in. */
  readonly source: string;
  readonly arguments: readonly ArgumentNode[];
  readonly directives: readonly DirectiveNode[];
  readonly wrappers: readonly DirectiveNode[];
  /** The deferred part that it begins. */
  readonly part: string | undefined;
  readonly children: readonly Wanted[];
  /** The number of fields in its tree. */
  readonly size: number;
}

export function plainWanted(on: GraphQLCompositeType, field: Field): Wanted {
  return {
    on,
    field,
    source: field.name,
    arguments: [],
    directives: [],
    wrappers: [],
    part: undefined,
    children: [],
    size: 1,
  };
}

export function sizeOf(wanted: readonly Wanted[]): number {
  return wanted.reduce((sum, { size }) => sum + size, 0);
}
