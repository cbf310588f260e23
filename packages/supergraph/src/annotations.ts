import type { Directive, NamedType, Schema } from '@apollo/federation-internals';

export interface Annotation<Arguments> {
  /** Such as `Post`, `Post.title` or `Query.posts(first:)`. */
  readonly coordinate: string;
  readonly arguments: Arguments;
}

/** Every use of a linked feature's directive, under whatever name the supergraph imports it. */
export function annotationsOf<Arguments>(schema: Schema, feature: string, directive: string): Annotation<Arguments>[] {
  const name = schema.coreFeatures?.getByIdentity(feature)?.directiveNameInSchema(directive);
  const uses: Iterable<Directive> = (name && schema.directive(name)?.applications()) || [];
  return [...uses].map((use) => ({
    coordinate: (use.parent as Partial<NamedType>).coordinate ?? '',
    arguments: use.arguments() as Arguments,
  }));
}
