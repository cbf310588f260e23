import type { Explanation, RegistryClient } from '@braid/registry-client';
import { buildSchema, type GraphQLSchema } from 'graphql';
import { useEffect, useState, type ChangeEvent, type KeyboardEvent, type ReactNode } from 'react';
import { Editor } from '../code/editor.js';
import { Alert } from '../components/query-result.js';
import { nullIfNotFound, useAsyncAction, useRegistryQuery } from '../hooks/requests.js';
import { useSession } from '../hooks/session.js';
import { saveDraft, loadDraft, requestOf, type Draft } from '../plan/draft.js';
import { PlanView } from '../plan/plan-view.js';

// The gateway adds this directive to the API that the registry stores.
const DEFER = 'directive @defer(label: String, if: Boolean! = true) on FRAGMENT_SPREAD | INLINE_FRAGMENT';

export function PlanPage(): ReactNode {
  const { registry, bearer } = useSession();
  const [draft, setDraft] = useState(loadDraft);
  const [plan, setPlan] = useState<Explanation>();
  const { isBusy, error, start } = useAsyncAction();
  const schema = useRegistryQuery(loadSchema);
  useEffect(() => saveDraft(draft), [draft]);
  const isBlocked = isBusy || draft.query.trim() === '';

  const request = (run: boolean) => start(async () => setPlan(await registry.plan(requestOf(draft, run))));
  const planOnCtrlEnter = ({ key, ctrlKey, metaKey }: KeyboardEvent) => {
    if (key === 'Enter' && (ctrlKey || metaKey) && !isBlocked) request(false);
  };
  const edit = (name: keyof Draft, text: string) => setDraft((last) => ({ ...last, [name]: text }));
  const bind = (name: keyof Draft) => ({
    value: draft[name],
    spellCheck: false,
    onChange: ({ target }: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) => edit(name, target.value),
  });

  return (
    <>
      <h1>
        Plan <small>which subgraphs an operation asks, and in what order</small>
      </h1>
      <div className="split planner">
        <section className="card editor" onKeyDown={planOnCtrlEnter}>
          <h2>Operation</h2>
          <Editor
            initialText={draft.query}
            schema={schema.value ?? undefined}
            onChange={(text) => edit('query', text)}
          />
          {schema.error && (
            <p className="muted">There is no completion, because the schema did not load. {schema.error}</p>
          )}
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
              Ctrl-Space completes a name, and Ctrl-Enter plans the operation. Run it to see where the time goes.
            </p>
          )}
        </div>
      </div>
    </>
  );
}

async function loadSchema(registry: RegistryClient): Promise<GraphQLSchema | null> {
  const api = await registry.apiSchema().catch(nullIfNotFound);
  if (!api) return null;
  return buildSchema(/^directive @defer\b/m.test(api.sdl) ? api.sdl : `${api.sdl}\n${DEFER}`, { assumeValidSDL: true });
}
