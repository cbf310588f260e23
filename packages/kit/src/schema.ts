import { GraphQLScalarType } from 'graphql';
import { z } from 'zod';
import { badUserInput } from './errors.js';

const instant = z.iso.datetime({ offset: true });

export const dateTimeScalar = new GraphQLScalarType<Date, string>({
  name: 'DateTime',
  serialize(value) {
    if (value instanceof Date) return value.toISOString();
    throw new TypeError(`DateTime expected a Date, but got ${typeof value}.`);
  },
  parseValue(value) {
    const parsed = instant.safeParse(value);
    if (parsed.success) return new Date(parsed.data);
    throw badUserInput('A DateTime must be an RFC 3339 instant, such as 2030-01-31T12:00:00Z.');
  },
});

/** An entity representation as it arrives in `_entities`. It comes from the client and has not been validated. */
type Representation = Readonly<Record<string, unknown>>;

/** Generated resolver types, with a `__resolveReference` required of each entity in `Models`. */
export type WithReferences<Resolvers, Context, Models> = Resolvers & {
  [Type in keyof Models]: {
    __resolveReference(key: Representation, context: Context): Promise<Models[Type] | null> | Models[Type] | null;
  };
};
