/** A position in a file. Lines and columns count from 1. */
export interface Place {
  file: string;
  line: number;
  column: number;
}

export interface SubgraphSource {
  name: string;
  /** Where a gateway sends this subgraph's fetches. */
  url: string;
  sdl: string;
  /** Where the text of `sdl` is kept, so that a problem can point at it. Defaults to the subgraph's name. */
  origin?: Origin;
}

export type Origin =
  /** The text appears verbatim in `file`, below `linesAbove` lines and indented by `indent`. */
  | { kind: 'lines'; file: string; linesAbove?: number; indent?: number }
  /** The text was folded or escaped, so only its start is known. */
  | { kind: 'point'; place: Place };

/** Turns a position in a subgraph's SDL into a position in the file that holds it. */
export function placeIn({ name, origin }: SubgraphSource, { line, column }: Omit<Place, 'file'>): Place {
  if (origin?.kind === 'point') return origin.place;
  return {
    file: origin?.file ?? name,
    line: line + (origin?.linesAbove ?? 0),
    column: column + (origin?.indent ?? 0),
  };
}
