import { Graph, layout } from '@dagrejs/dagre';
import type { GraphNode, Join, JoinGraph } from './joins.js';

interface Point {
  readonly x: number;
  readonly y: number;
}

export type PlacedNode = GraphNode &
  Point &
  (
    | { readonly shape: 'box'; readonly width: number; readonly height: number }
    | { readonly shape: 'dot'; readonly angle: number }
  );

export interface Layout {
  readonly kind: 'layers' | 'rings';
  readonly width: number;
  readonly height: number;
  readonly nodes: readonly PlacedNode[];
  readonly edges: readonly { readonly join: Join; readonly path: string }[];
}

// Beyond these, the layers are too tangled to follow.
const MAX_LAYERED = { nodes: 24, joins: 36 };
const CHARACTER_WIDTH = 8.4;
const RING = { minRadius: 250, spacing: 17, labelWidth: 120, innerShare: 0.56 };

export function idOf({ kind, name }: GraphNode): string {
  return `${kind} ${name}`;
}

export function endsOf({ subgraph, entity }: Join): [subgraph: string, entity: string] {
  return [idOf({ kind: 'subgraph', name: subgraph }), idOf({ kind: 'entity', name: entity })];
}

export function isSmall({ subgraphs, entities, joins }: JoinGraph): boolean {
  return subgraphs.length + entities.length <= MAX_LAYERED.nodes && joins.length <= MAX_LAYERED.joins;
}

export function layOut(graph: JoinGraph): Layout {
  return isSmall(graph) ? inLayers(graph) : inRings(graph);
}

/** Leads from the subgraph that has most of an entity, through the entity, to the subgraphs that add to it. */
function inLayers({ subgraphs, entities, joins }: JoinGraph): Layout {
  const boxes = [
    ...subgraphs.map(
      (name) => ({ kind: 'subgraph', name, height: 44, width: name.length * CHARACTER_WIDTH + 44 }) as const,
    ),
    ...entities.map(
      (name) => ({ kind: 'entity', name, height: 28, width: name.length * CHARACTER_WIDTH + 24 }) as const,
    ),
  ];
  const graph = new Graph().setGraph({
    rankdir: 'LR',
    nodesep: 28,
    edgesep: 32,
    ranksep: 56,
    marginx: 24,
    marginy: 24,
  });
  for (const box of boxes) graph.setNode(idOf(box), { width: box.width, height: box.height });
  const directed = joins.map((join, at) => {
    const [subgraph, entity] = endsOf(join);
    const [from, to] = joins[at - 1]?.entity === join.entity ? [entity, subgraph] : [subgraph, entity];
    graph.setEdge(from, to, {});
    return { join, from, to };
  });
  layout(graph);

  // Dagre ends an edge anywhere on a box's outline, which would miss a rounded corner.
  const sideOf = (id: string, towards: Point): Point => {
    const { x, y, width } = graph.node(id);
    return { x: x + (Math.sign(towards.x - x) * width) / 2, y };
  };
  const pathOf = (from: string, to: string) => {
    const bends: Point[] = graph.edge(from, to).points.slice(1, -1);
    return curveThrough([sideOf(from, bends[0]!), ...bends, sideOf(to, bends.at(-1)!)]);
  };

  return {
    kind: 'layers',
    width: graph.graph().width,
    height: graph.graph().height,
    nodes: boxes.map((box) => ({ ...box, shape: 'box', x: graph.node(idOf(box)).x, y: graph.node(idOf(box)).y })),
    edges: directed.map(({ join, from, to }) => ({ join, path: pathOf(from, to) })),
  };
}

function curveThrough([start, ...rest]: Point[]): string {
  const bends = rest.slice(0, -1).map(({ x, y }, at) => {
    const next = rest[at + 1]!;
    const end = at === rest.length - 2 ? next : { x: (x + next.x) / 2, y: (y + next.y) / 2 };
    return `Q${x} ${y} ${end.x} ${end.y}`;
  });
  return `M${start!.x} ${start!.y}${bends.join('')}`;
}

/** Puts the subgraphs on a ring by name, and the entities on a ring inside it, each near its subgraphs. */
function inRings({ subgraphs, entities, joins }: JoinGraph): Layout {
  const radius = Math.max(RING.minRadius, (subgraphs.length * RING.spacing) / (2 * Math.PI));
  const center = radius + RING.labelWidth;
  const onRing = (kind: GraphNode['kind'], names: readonly string[], distance: number) =>
    names.map((name, at) => {
      const angle = (2 * Math.PI * at) / names.length - Math.PI / 2;
      const [x, y] = [center + distance * Math.cos(angle), center + distance * Math.sin(angle)];
      return { kind, name, shape: 'dot', angle, x, y } as const;
    });

  const outer = onRing('subgraph', subgraphs, radius);
  const places = new Map<string, Point>(outer.map((node) => [idOf(node), node]));
  const pulls = new Map(entities.map((name) => [name, { x: 0, y: 0 }]));
  for (const join of joins) {
    const [pull, place] = [pulls.get(join.entity)!, places.get(endsOf(join)[0])!];
    pull.x += place.x - center;
    pull.y += place.y - center;
  }
  // Measured clockwise from the top, where both rings start.
  const bearing = (name: string) => Math.PI - Math.atan2(pulls.get(name)!.x, pulls.get(name)!.y);
  const inner = onRing(
    'entity',
    entities.toSorted((a, b) => bearing(a) - bearing(b)),
    radius * RING.innerShare,
  );
  for (const node of inner) places.set(idOf(node), node);

  const edges = joins.map((join) => {
    const [from, to] = endsOf(join).map((id) => places.get(id)!) as [Point, Point];
    const bend = { x: center + (from.x - center) * 0.7, y: center + (from.y - center) * 0.7 };
    return { join, path: curveThrough([from, bend, to]) };
  });
  return { kind: 'rings', width: 2 * center, height: 2 * center, nodes: [...outer, ...inner], edges };
}
