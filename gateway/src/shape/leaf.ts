import { isEnumType, isSpecifiedScalarType, type GraphQLLeafType } from 'graphql';
import { ExactNumber } from '../json/exact.js';

/** Gives the client's value for a subgraph's, or undefined if the type has no such value. */
export type LeafReader = (value: unknown) => unknown;

const untouched: LeafReader = (value) => value;

export function leafReader(type: GraphQLLeafType): LeafReader {
  // A subgraph may return a value that is `@inaccessible`.
  if (isEnumType(type)) return (value) => (typeof value === 'string' && type.getValue(value) ? value : undefined);
  if (!isSpecifiedScalarType(type)) return untouched;
  return (value) => {
    try {
      return type.serialize(value instanceof ExactNumber ? value.digits : value);
    } catch {
      return undefined;
    }
  };
}
