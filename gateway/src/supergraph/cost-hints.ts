import type { Schema } from '@apollo/federation-internals';
import { annotationsOf } from '@braid/supergraph';

export interface ListSize {
  readonly assumedSize?: number;
  readonly slicingArguments?: readonly string[];
  readonly sizedFields?: readonly string[];
  readonly requireOneSlicingArgument?: boolean;
}

/** `@cost` and `@listSize`, by coordinate. */
export interface CostHints {
  readonly weights: ReadonlyMap<string, number>;
  readonly listSizes: ReadonlyMap<string, ListSize>;
}

const COST = 'https://specs.apollo.dev/cost';

export function readCostHints(schema: Schema): CostHints {
  const weights = annotationsOf<{ weight: number }>(schema, COST, 'cost');
  const listSizes = annotationsOf<ListSize>(schema, COST, 'listSize');
  return {
    weights: new Map(weights.map((use) => [use.coordinate, use.arguments.weight])),
    listSizes: new Map(listSizes.map((use) => [use.coordinate, use.arguments])),
  };
}
