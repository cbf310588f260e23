import { composeServices } from '@apollo/composition';
import { errorCauses } from '@apollo/federation-internals';
import { coerceDirectiveLists, declareOneOf } from '@braid/supergraph';
import { GraphQLError, parse, Source } from 'graphql';
import { hintFor } from './hints.js';
import { locate, type ParsedSubgraph } from './locate.js';
import { findOneOfTypes, printWithOneOf } from './one-of.js';
import { CompositionError, type Problem } from './problem.js';
import { placeIn, type Place, type SubgraphSource } from './subgraph.js';

export interface Composed {
  kind: 'composed';
  supergraph: string;
  /** Things that compose, but are probably mistakes. */
  warnings: string[];
}

export type Composition = Composed | { kind: 'failed'; problems: Problem[] };

/** Composes Federation 1 and 2 subgraphs. Their order makes no difference to the supergraph. */
export function compose(subgraphs: readonly SubgraphSource[]): Composition {
  const parsed: ParsedSubgraph[] = [];
  const problems: Problem[] = [];
  for (const subgraph of subgraphs.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    try {
      const document = parse(new Source(subgraph.sdl, subgraph.name));
      parsed.push({ ...subgraph, typeDefs: declareOneOf(coerceDirectiveLists(document)) });
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      problems.push(problemOf(error, [placeIn(subgraph, error.locations?.[0] ?? { line: 1, column: 1 })]));
    }
  }
  return problems.length > 0 ? { kind: 'failed', problems } : merge(parsed);
}

/** Like {@link compose}, but throws a `CompositionError` if the subgraphs do not compose. */
export function composeOrThrow(subgraphs: readonly SubgraphSource[]): Composed {
  const composition = compose(subgraphs);
  if (composition.kind === 'failed') throw new CompositionError(composition.problems);
  return composition;
}

function merge(subgraphs: ParsedSubgraph[]): Composition {
  const fail = (errors: readonly GraphQLError[]): Composition => ({
    kind: 'failed',
    problems: errors.map((error) => problemOf(error, locate(error, subgraphs))),
  });

  try {
    const result = composeServices(subgraphs);
    const oneOf = findOneOfTypes(subgraphs);
    if (result.errors || oneOf.errors.length > 0) return fail([...(result.errors ?? []), ...oneOf.errors]);
    const supergraph = oneOf.names.length > 0 ? printWithOneOf(result.schema, oneOf.names) : result.supergraphSdl;
    const warnings = result.hints.filter(({ definition }) => definition.level.name === 'WARN');
    return { kind: 'composed', supergraph, warnings: warnings.map(({ message }) => message) };
  } catch (error) {
    // Apollo returns most schema errors, but throws a few.
    const causes = error instanceof Error ? errorCauses(error) : undefined;
    if (!causes) throw error;
    return fail(causes);
  }
}

function problemOf({ message, extensions }: GraphQLError, places: Place[]): Problem {
  const code = typeof extensions?.code === 'string' ? extensions.code : 'INVALID_GRAPHQL';
  return { code, message, places, hint: hintFor(code, message) };
}
