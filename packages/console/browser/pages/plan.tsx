import type { Explanation } from '@braid/registry-client';
import { useState, type ChangeEvent, type KeyboardEvent, type ReactNode } from 'react';
import { Alert } from '../components/query-result.js';
import { useAsyncAction } from '../hooks/requests.js';
import { useSession } from '../hooks/session.js';
import { saveDraft, loadDraft, requestOf, type Draft } from '../plan/draft.js';
import { PlanView } from '../plan/plan-view.js';

export function PlanPage(): ReactNode {
  const { registry, bearer } = useSession();
  const [draft, setDraft] = useState(loadDraft);
  const [plan, setPlan] = useState<Explanation>();
  const { isBusy, error, start } = useAsyncAction();
  const isBlocked = isBusy || draft.query.trim() === '';

  const request = (run: boolean) => start(async () => setPlan(await registry.plan(requestOf(draft, run))));
  const planOnCtrlEnter = ({ key, ctrlKey, metaKey }: KeyboardEvent) => {
    if (key === 'Enter' && (ctrlKey || metaKey) && !isBlocked) request(false);
  };
  const bind = (name: keyof Draft) => ({
    value: draft[name],
    spellCheck: false,
    onChange({ target }: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) {
      const next = { ...draft, [name]: target.value };
      setDraft(next);
      saveDraft(next);
    },
  });

  return (
    <div className="split">
      <section className="card editor" onKeyDown={planOnCtrlEnter}>
        <label htmlFor="operation">Operation</label>
        <textarea
          id="operation"
          rows={20}
          autoFocus
          placeholder="Paste a query, a mutation or a subscription."
          {...bind('query')}
        />
        <details>
          <summary>Variables, headers and name</summary>
          <label htmlFor="variables">Variables</label>
          <textarea id="variables" rows={3} placeholder='{ "first": 5 }' {...bind('variables')} />
          <label htmlFor="headers">Headers</label>
          <textarea id="headers" rows={2} placeholder='{ "authorization": "Bearer …" }' {...bind('headers')} />
          <label>
            Name, if the text holds several <input {...bind('operationName')} />
          </label>
        </details>
        <div className="row">
          <button className="primary" disabled={isBlocked} onClick={() => request(false)} title="Ctrl-Enter">
            Plan
          </button>
          {bearer.role === 'admin' && (
            <>
              <button disabled={isBlocked} onClick={() => request(true)}>
                Run
              </button>
              <small>A run is real, mutations too.</small>
            </>
          )}
        </div>
      </section>
      <div>
        <Alert message={error} />
        {plan && !error && <PlanView plan={plan} />}
        {!plan && !error && (
          <p className="empty">
            Plan an operation to see which subgraphs it asks, and in what order. Run it to see where the time goes.
          </p>
        )}
      </div>
    </div>
  );
}
