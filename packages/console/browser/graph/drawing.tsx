import { useMemo, useState, type ReactNode } from 'react';
import { colorOf } from '../components/subgraph-tag.js';
import { linkTo } from '../hooks/location.js';
import { neighborhoodOf, type GraphNode, type JoinGraph } from './joins.js';
import { endsOf, idOf, layOut, type PlacedNode } from './layout.js';

const MAX_LABEL_LENGTH = 16;
// With more entities than this, their labels would overlap, so only the highlighted ones have one.
const MAX_ENTITY_LABELS = 48;

export function linkToNode({ kind, name }: GraphNode): string {
  return linkTo('graph', undefined, { [kind]: name });
}

/** Draws the graph, and highlights what the selected node, or the one under the pointer, is joined to. */
export function Drawing({ graph, selected }: { graph: JoinGraph; selected: GraphNode | undefined }): ReactNode {
  const { kind, width, height, nodes, edges } = useMemo(() => layOut(graph), [graph]);
  const [hovered, setHovered] = useState<GraphNode>();
  const focus = hovered ?? selected;
  const litJoins = new Set(focus && neighborhoodOf(graph, focus).joins);
  const litNodes = new Set([...litJoins].flatMap(endsOf).concat(focus ? idOf(focus) : []));

  return (
    <svg
      className={`drawing ${kind} ${focus ? 'focused' : ''}`}
      viewBox={`0 0 ${width} ${height}`}
      style={{ maxWidth: width * 1.2, minWidth: width * 0.7 }}
      role="group"
      aria-label="Subgraphs and the entities that join them"
    >
      {edges.map(({ join, path }, at) => (
        <path
          key={at}
          d={path}
          className={`tinted ${litJoins.has(join) ? 'lit' : ''}`}
          style={colorOf(join.subgraph)}
        />
      ))}
      {nodes.map((node) => {
        const isLit = litNodes.has(idOf(node));
        const isSelected = selected !== undefined && idOf(selected) === idOf(node);
        return (
          <a
            key={idOf(node)}
            href={isSelected ? linkTo('graph') : linkToNode(node)}
            className={`${node.kind}-node tinted ${isLit ? 'lit' : ''}`}
            style={node.kind === 'subgraph' ? colorOf(node.name) : undefined}
            aria-label={idOf(node)}
            aria-current={isSelected}
            // Hundreds of tab stops would bury the rest of the page. The list beside the drawing reaches every node.
            tabIndex={kind === 'rings' ? -1 : 0}
            onPointerEnter={() => setHovered(node)}
            onPointerLeave={() => setHovered(undefined)}
          >
            <title>{node.name}</title>
            <Shape
              node={node}
              hasLabel={node.kind === 'subgraph' || isLit || graph.entities.length <= MAX_ENTITY_LABELS}
            />
          </a>
        );
      })}
    </svg>
  );
}

function Shape({ node, hasLabel }: { node: PlacedNode; hasLabel: boolean }): ReactNode {
  const { kind, name, x, y } = node;
  if (node.shape === 'box') {
    const { width, height } = node;
    return (
      <>
        <rect
          x={x - width / 2}
          y={y - height / 2}
          width={width}
          height={height}
          rx={kind === 'entity' ? height / 2 : 8}
        />
        <text x={x} y={y} textAnchor="middle">
          {name}
        </text>
      </>
    );
  }

  // A label lies along the radius, outwards for a subgraph and inwards for an entity, and never upside down.
  const isOnLeft = Math.cos(node.angle) < 0;
  const runsRight = isOnLeft === (kind === 'entity');
  const degrees = (node.angle * 180) / Math.PI + (isOnLeft ? 180 : 0);
  return (
    <g transform={`translate(${x} ${y}) rotate(${degrees})`}>
      <circle r={kind === 'subgraph' ? 5 : 3.5} />
      {hasLabel && (
        <text x={runsRight ? 10 : -10} textAnchor={runsRight ? 'start' : 'end'}>
          {name.length > MAX_LABEL_LENGTH ? `${name.slice(0, MAX_LABEL_LENGTH - 1)}…` : name}
        </text>
      )}
    </g>
  );
}
