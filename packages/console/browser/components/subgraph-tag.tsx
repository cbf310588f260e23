import type { CSSProperties, ReactNode } from 'react';

const HUES = [275, 55, 170, 335, 225, 125, 20, 305, 90, 195];
const hues = new Map<string, number>();

/** A subgraph keeps the colour that it is first drawn in, on every page. */
export function colorOf(subgraph: string): CSSProperties {
  if (!hues.has(subgraph)) hues.set(subgraph, HUES[hues.size % HUES.length]!);
  return { '--hue': hues.get(subgraph) } as CSSProperties;
}

export function SubgraphTag({ name }: { name: string }): ReactNode {
  return (
    <span className="tag tinted" style={colorOf(name)}>
      {name}
    </span>
  );
}
