import type { ExplainedStep } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { colorOf } from '../components/subgraph-tag.js';
import { BOX, curveBetween, layOut } from './layout.js';

export interface StepSelection {
  readonly selected: number;
  onSelect(step: number): void;
}

export function Diagram({ steps, selected, onSelect }: StepSelection & { steps: readonly ExplainedStep[] }): ReactNode {
  const { placed, width, height } = layOut(steps);
  const edges = placed.flatMap((to) =>
    placed.filter(({ step }) => to.step.needs.includes(step.id)).map((from) => curveBetween(from, to)),
  );

  return (
    <div className="scrolls">
      <div className="diagram" role="group" aria-label="Steps" style={{ width, height }}>
        <svg width={width} height={height} aria-hidden>
          {edges.map((edge) => (
            <path key={edge} d={edge} />
          ))}
        </svg>
        {placed.map(({ step: { id, subgraph, kind, path, deferred }, x, y }) => (
          <button
            key={id}
            className={`step tinted ${deferred ? 'deferred' : ''}`}
            style={{ ...colorOf(subgraph), ...BOX, left: x, top: y }}
            title={path.join('.')}
            aria-pressed={id === selected}
            onClick={() => onSelect(id)}
          >
            <strong>
              <span className="muted">{id}</span> {subgraph} {deferred && <span className="muted">deferred</span>}
            </strong>
            <code>
              <bdi>{path.join('.') || kind}</bdi>
            </code>
          </button>
        ))}
      </div>
    </div>
  );
}
