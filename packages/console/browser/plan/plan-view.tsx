import type { ExplainedStep, Explanation } from '@braid/registry-client';
import { useState, type ReactNode } from 'react';
import { Code } from '../code/code.js';
import { pluralize, formatMs } from '../components/format.js';
import { SubgraphTag } from '../components/subgraph-tag.js';
import { Diagram } from './diagram.js';
import { timeInGateway, Waterfall } from './waterfall.js';

export function PlanView({ plan, hidesCost = false }: { plan: Explanation; hidesCost?: boolean }): ReactNode {
  const { steps, cost, run } = plan;
  const [selectedId, onSelect] = useState(1);
  const step = steps.find(({ id }) => id === selectedId) ?? steps[0];
  const stepSelection = { selected: step?.id ?? 0, onSelect };

  return (
    <>
      <section className="card">
        <h2>
          Plan{' '}
          <small>
            {pluralize(steps.length, 'step')}
            {!hidesCost && `, estimated cost ${cost.toLocaleString('en')}`}
          </small>
        </h2>
        {step ? (
          <Diagram steps={steps} {...stepSelection} />
        ) : (
          <p className="muted">The gateway answers this by itself.</p>
        )}
      </section>
      {run && run.fetches.length > 0 && (
        <section className="card">
          <h2>
            Waterfall{' '}
            <small>
              {formatMs(run.durationMs)}, of which {formatMs(timeInGateway(run))} in the gateway
            </small>
          </h2>
          <Waterfall run={run} {...stepSelection} />
        </section>
      )}
      <div className="pair">
        {step && <StepView {...step} />}
        {run && (
          <section className="card" aria-label="Result">
            <h2>Result</h2>
            <Code language="json" text={JSON.stringify(run.result, null, 2)} />
          </section>
        )}
      </div>
    </>
  );
}

function StepView({ id, subgraph, sends, selection }: ExplainedStep): ReactNode {
  return (
    <section className="card" aria-label={`Step ${id}`}>
      <h2>
        Step {id} <SubgraphTag name={subgraph} />
      </h2>
      {sends && (
        <p className="muted">
          Sends <code>{sends}</code>
        </p>
      )}
      <Code text={selection} />
    </section>
  );
}
