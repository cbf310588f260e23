/** The cache tags that a value depends on, or null if it can differ between viewers and so is private. */
export type CacheTags = readonly string[] | null;

/** The path at which a service streams invalidated tags. */
export const FEED_PATH = '/cache/invalidations';

/**
 * The cache hints of one type: which of its fields are the same for every viewer, and under which tags. A field that is
 * not named here is private, and makes the whole response private. `Model` is what resolvers pass around as the type,
 * and `Resolvers` is the generated type of its resolvers.
 */
export interface TypeCacheHints<Model, Resolvers> {
  /** The tags of each object of this type, wherever it is returned. They cover its `plain` fields. */
  readonly object?: (model: Model) => CacheTags;
  /** The tags of a key for which `_entities` finds nothing. */
  readonly missing?: (key: Readonly<Record<string, unknown>>) => CacheTags;
  /** Fields that depend on nothing but the object. */
  readonly plain?: readonly (keyof Resolvers)[];
  /**
   * Fields that depend on more than the object, each with a function that gives its tags. Objects in the result add
   * their own.
   */
  readonly fields?: {
    readonly [Field in keyof Resolvers]?: (model: Model, args: ArgsOf<Resolvers[Field]>, result: unknown) => CacheTags;
  };
}

type ArgsOf<Resolver> = Resolver extends (parent: never, args: infer Args, ...rest: never[]) => unknown ? Args : never;
type ModelOf<Resolver> = Resolver extends (parent: infer Model, ...rest: never[]) => unknown ? Model : never;

/** A service's cache hints, by type, checked against its generated `Resolvers`. */
export type CacheHints<Resolvers> = {
  readonly [Type in keyof Resolvers]?: TypeCacheHints<
    ModelOf<NonNullable<Resolvers[Type]>[keyof NonNullable<Resolvers[Type]>]>,
    NonNullable<Resolvers[Type]>
  >;
};

/**
 * The cache hints for a connection of `node`s. The field that returns the connection must give the tags of the list.
 */
export function connectionCacheHints(node: string): object {
  return {
    [`${node}Connection`]: { plain: ['edges', 'nodes', 'pageInfo', 'totalCount'] },
    [`${node}Edge`]: { plain: ['cursor', 'node'] },
    PageInfo: { plain: ['hasNextPage', 'hasPreviousPage', 'startCursor', 'endCursor'] },
  };
}
