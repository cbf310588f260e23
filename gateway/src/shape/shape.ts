import type { FieldNode } from 'graphql';
import type { LeafReader } from './leaf.js';

/** How the data that subgraphs returned for one object becomes the client's object. */
export interface ObjectShape {
  readonly typeName: string;
  readonly fields: FieldShape[];
  readonly deferred: DeferredShape[];
  /** A field that the client did not ask for, whose absence shows that the entity is gone. */
  witness: string | undefined;
}

export interface DeferredShape {
  /** Names the part of the plan that fetches it. */
  readonly part: string;
  readonly label: string | undefined;
  readonly shape: ObjectShape;
}

export interface FieldShape {
  /** The client's response key. */
  readonly key: string;
  /** The response key in subgraph replies. */
  readonly source: string;
  /** What `typeof` says of a value that can be passed on as it is. */
  readonly plain: string | undefined;
  readonly value: ValueShape;
  readonly nodes: readonly FieldNode[];
}

export type ValueShape = { readonly nonNull: boolean } & (
  | { readonly kind: 'leaf'; readonly read: LeafReader }
  | { readonly kind: 'list'; readonly item: ValueShape }
  | { readonly kind: 'object'; readonly shape: ObjectShape }
  // `common` serves an `@interfaceObject`, whose subgraph gives the interface's name, or is not asked for one.
  | { readonly kind: 'abstract'; readonly byType: ReadonlyMap<string, ObjectShape>; readonly common: ObjectShape }
  | { readonly kind: 'typename'; readonly name: string | undefined }
  | { readonly kind: 'introspection' }
  | { readonly kind: 'denied' }
);

export function emptyShape(typeName: string): ObjectShape {
  return { typeName, fields: [], deferred: [], witness: undefined };
}
