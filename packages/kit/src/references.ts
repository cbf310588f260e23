/** A key as it arrives in `_entities`. The caller wrote it, so nothing in it has been checked. */
type Representation = Readonly<Record<string, unknown>>;

/** Generated resolver types, with a `__resolveReference` required of each entity in `Models`. */
export type WithReferences<Resolvers, Context, Models> = Resolvers & {
  [Type in keyof Models]: {
    __resolveReference(key: Representation, context: Context): Promise<Models[Type] | null> | Models[Type] | null;
  };
};
