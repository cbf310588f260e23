import type { ExplainedStep, Explanation } from '@braid/registry-client';
import { useState, type ReactNode } from 'react';
import { counted, milliseconds } from '../parts/figures.js';
import { SubgraphTag } from '../parts/subgraph-tag.js';
import { Diagram } from './diagram.js';
import { timeInGateway, Waterfall } from './waterfall.js';

export function PlanView({ plan: { steps, cost, run } }: { plan: Explanation }): ReactNode {
  const [pickedId, onPick] = useState(1);
  const step = steps.find(({ id }) => id === pickedId) ?? steps[0];
  const picking = { picked: step?.id ?? 0, onPick };

  return (
    <>
      <section className="card">
        <h2>
          Plan{' '}
          <small>
            {counted(steps.length, 'step')}, estimated cost {cost.toLocaleString('en')}
          </small>
        </h2>
        {step ? <Diagram steps={steps} {...picking} /> : <p className="muted">The gateway answers this by itself.</p>}
      </section>
      {run && run.fetches.length > 0 && (
        <section className="card">
          <h2>
            Waterfall{' '}
            <small>
              {milliseconds(run.durationMs)}, of which {milliseconds(timeInGateway(run))} in the gateway
            </small>
          </h2>
          <Waterfall run={run} {...picking} />
        </section>
      )}
      <div className="pair">
        {step && <StepView {...step} />}
        {run && (
          <section className="card" aria-label="Result">
            <h2>Result</h2>
            <pre>{JSON.stringify(run.result, null, 2)}</pre>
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
      <pre>{selection}</pre>
    </section>
  );
}
