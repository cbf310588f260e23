import { composeServices } from '@apollo/composition';
import {
  defaultPrintOptions,
  errorCauses,
  printSchema,
  shallowOrderPrintedDefinitions,
} from '@apollo/federation-internals';
import { coerceDirectiveLists, declareOneOf, markOneOf } from '@braid/supergraph';
import { GraphQLError, parse, Source, visit } from 'graphql';
import { hintFor } from './hints.js';
import { locate, type ParsedSubgraph } from './locate.js';
import {
  asFederation214,
  restoreSlicingArguments,
  takeSlicingArguments,
  type SlicingArgument,
} from './newer-federation.js';
import { findOneOfTypes } from './one-of.js';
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
  const slicingArguments: SlicingArgument[] = [];
  for (const subgraph of subgraphs.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    try {
      let typeDefs = declareOneOf(coerceDirectiveLists(parse(new Source(subgraph.sdl, subgraph.name))));
      if (subgraph.sdl.includes('v2.15')) typeDefs = asFederation214(typeDefs);
      if (subgraph.sdl.includes('slicingArguments')) typeDefs = takeSlicingArguments(typeDefs, slicingArguments);
      parsed.push({ ...subgraph, typeDefs });
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      problems.push(problemOf(error, [placeIn(subgraph, error.locations?.[0] ?? { line: 1, column: 1 })]));
    }
  }
  return problems.length > 0 ? { kind: 'failed', problems } : merge(parsed, slicingArguments);
}

/** Like {@link compose}, but throws a `CompositionError` if the subgraphs do not compose. */
export function composeOrThrow(subgraphs: readonly SubgraphSource[]): Composed {
  const composition = compose(subgraphs);
  if (composition.kind === 'failed') throw new CompositionError(composition.problems);
  return composition;
}

function merge(subgraphs: ParsedSubgraph[], slicingArguments: readonly SlicingArgument[]): Composition {
  const fail = (errors: readonly GraphQLError[]): Composition => ({
    kind: 'failed',
    problems: errors.map((error) => problemOf(error, locate(error, subgraphs))),
  });

  try {
    const result = composeServices(subgraphs);
    const oneOf = findOneOfTypes(subgraphs);
    if (result.errors || oneOf.errors.length > 0) return fail([...(result.errors ?? []), ...oneOf.errors]);
    if (oneOf.names.length > 0) markOneOf(result.schema, oneOf.names);
    restoreSlicingArguments(result.schema, slicingArguments);
    const supergraph =
      oneOf.names.length + slicingArguments.length > 0
        ? printSchema(result.schema, shallowOrderPrintedDefinitions(defaultPrintOptions))
        : result.supergraphSdl;
    const hints = result.hints.filter(({ definition }) => definition.level.name === 'WARN');
    const warnings = [
      ...subgraphs.filter(linksConnectors).map(aboutConnectors),
      ...hints.map(({ message }) => message),
    ];
    return { kind: 'composed', supergraph, warnings };
  } catch (error) {
    // Apollo returns most schema errors, but throws a few.
    const causes = error instanceof Error ? errorCauses(error) : undefined;
    if (!causes) throw error;
    return fail(causes);
  }
}

function linksConnectors({ sdl, typeDefs }: ParsedSubgraph): boolean {
  const spec = 'https://specs.apollo.dev/connect/';
  let isLinked = false;
  if (!sdl.includes(spec)) return false;
  visit(typeDefs, {
    Directive: ({ name, arguments: given = [] }) => {
      isLinked ||=
        name.value === 'link' && given.some(({ value }) => 'value' in value && String(value.value).startsWith(spec));
    },
  });
  return isLinked;
}

function aboutConnectors({ name }: ParsedSubgraph): string {
  return `The subgraph "${name}" uses Apollo Connectors (@connect), which Braid's gateway cannot serve: it will reject this supergraph. Serve those fields from a GraphQL subgraph.`;
}

function problemOf({ message, extensions }: GraphQLError, places: Place[]): Problem {
  const code = typeof extensions?.code === 'string' ? extensions.code : 'INVALID_GRAPHQL';
  return { code, message, places, hint: hintFor(code, message) };
}
