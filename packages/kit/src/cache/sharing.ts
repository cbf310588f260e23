/** The tags whose outdating could change an answer; or null, if the answer can depend on who asks. */
export type Tags = readonly string[] | null;

/** Where a service tells of committed changes. */
export const FEED_PATH = '/cache/invalidations';

/**
 * What of one type is the same for every viewer. Whatever is not named here is private, and makes its whole reply so.
 * `Model` is what resolvers pass around as the type, and `Resolvers` is the generated type of its resolvers.
 */
export interface TypeSharing<Model, Resolvers> {
  /** The tags of each object of this type, wherever it is returned. They cover its `plain` fields. */
  readonly object?: (model: Model) => Tags;
  /** The tags of a key for which `_entities` finds nothing. */
  readonly missing?: (key: Readonly<Record<string, unknown>>) => Tags;
  /** Fields that depend on nothing but the object. */
  readonly plain?: readonly (keyof Resolvers)[];
  /** Fields that depend on more, with its tags. Objects in the result bring their own. */
  readonly fields?: {
    readonly [Field in keyof Resolvers]?: (model: Model, args: ArgsOf<Resolvers[Field]>, result: unknown) => Tags;
  };
}

type ArgsOf<Resolver> = Resolver extends (parent: never, args: infer Args, ...rest: never[]) => unknown ? Args : never;
type ModelOf<Resolver> = Resolver extends (parent: infer Model, ...rest: never[]) => unknown ? Model : never;

/** A service's cache rules, by type, checked against its generated `Resolvers`. */
export type Sharing<Resolvers> = {
  readonly [Type in keyof Resolvers]?: TypeSharing<
    ModelOf<NonNullable<Resolvers[Type]>[keyof NonNullable<Resolvers[Type]>]>,
    NonNullable<Resolvers[Type]>
  >;
};

/** The rules for a connection of `node`s. The field that returns it must give the tags of the list. */
export function connectionSharing(node: string): object {
  return {
    [`${node}Connection`]: { plain: ['edges', 'nodes', 'pageInfo', 'totalCount'] },
    [`${node}Edge`]: { plain: ['cursor', 'node'] },
    PageInfo: { plain: ['hasNextPage', 'hasPreviousPage', 'startCursor', 'endCursor'] },
  };
}
