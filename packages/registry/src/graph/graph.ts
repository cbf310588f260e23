import { DEFAULT_SUPPORTED_SUPERGRAPH_FEATURES, printSchema, Supergraph } from '@apollo/federation-internals';
import { compose } from '@braid/composition';
import type { Problem } from '@braid/registry-client';
import { ENFORCED_FEATURES } from '@braid/supergraph';

export interface Subgraph {
  readonly name: string;
  readonly url: string;
  readonly sdl: string;
}

/** A set of subgraphs, with the supergraph and the API schema composed from them. */
export interface Graph {
  readonly subgraphs: readonly Subgraph[];
  readonly supergraph: string;
  /** The schema that clients see. */
  readonly api: string;
}

export type Composed = { readonly graph: Graph; readonly warnings: string[] } | { readonly problems: Problem[] };

const SERVED_FEATURES = new Set([...DEFAULT_SUPPORTED_SUPERGRAPH_FEATURES, ...ENFORCED_FEATURES]);

/** Composes subgraphs into a supergraph that a gateway will serve. */
export function composeGraph(subgraphs: readonly Subgraph[]): Composed {
  const composition = compose(subgraphs);
  if (composition.kind === 'failed') return { problems: composition.problems.map(toApiProblem) };

  const { supergraph, warnings } = composition;
  try {
    return { graph: { subgraphs, supergraph, api: apiOf(supergraph) }, warnings };
  } catch (error) {
    const message = `The subgraphs compose, but no gateway could serve the result: ${(error as Error).message}`;
    return {
      problems: [
        toApiProblem({
          code: 'UNSUPPORTED_FEATURE',
          message,
          places: [],
          hint: 'Take that feature out of the schema.',
        }),
      ],
    };
  }
}

export function apiOf(supergraph: string): string {
  return printSchema(Supergraph.build(supergraph, { supportedFeatures: SERVED_FEATURES }).apiSchema());
}

export function toApiProblem(problem: Omit<Problem, 'mend'>): Problem {
  return { ...problem, mend: problem.hint };
}
