import type { OperationInsights } from '@braid/registry-client';
import { Kind, parse, print, visit } from 'graphql';
import { useMemo, type ReactNode } from 'react';
import { Code } from '../code/code.js';
import { isInvalid, OperationLabels } from '../components/operation-link.js';
import { QueryResult } from '../components/query-result.js';
import { linkTo, type PageProps } from '../hooks/location.js';
import { nullIfNotFound, useRegistryQuery } from '../hooks/requests.js';
import { Clients, ErrorCodes, SubgraphShares } from '../insights/breakdowns.js';
import { NoTraffic, rangeIn, RangeSwitch, useInsights } from '../insights/range.js';
import { TrafficCharts } from '../insights/traffic-charts.js';
import { BLANK_DRAFT, saveDraft } from '../plan/draft.js';
import { PlanView } from '../plan/plan-view.js';

export function OperationPage({ item, parameters }: PageProps): ReactNode {
  const range = rangeIn(parameters);
  const query = useInsights(range, (registry) => registry.operationInsights(item!, range).catch(nullIfNotFound));
  const operation = query.value;
  return (
    <>
      <header className="page-header">
        <h1>
          <a className="parent" href={linkTo('operations', undefined, { range })}>
            Operations
          </a>{' '}
          {operation && (
            <>
              {operation.name ?? 'Unnamed'} <OperationLabels {...operation} {...operation.totals} />
            </>
          )}
        </h1>
        <RangeSwitch range={range} />
      </header>
      <QueryResult query={query}>
        {(found) =>
          found ? (
            <OperationView operation={found} />
          ) : (
            <p className="card empty">
              The registry has no record of this operation. It may not have been sent in the last week.
            </p>
          )
        }
      </QueryResult>
    </>
  );
}

function OperationView({ operation }: { operation: OperationInsights }): ReactNode {
  const { totals, range, clients, text } = operation;
  return (
    <>
      {totals.requests === 0 ? <NoTraffic range={range} /> : <TrafficCharts timeline={operation} />}
      <div className={totals.requests === 0 ? undefined : 'narrow-wide'}>
        {text === null ? <TextMissing {...operation} /> : <OperationText text={text} />}
        {totals.requests > 0 && (
          <div>
            <SubgraphShares {...operation} />
            <ErrorCodes {...operation} />
            <Clients clients={clients} />
          </div>
        )}
      </div>
      {text !== null && <OperationPlan text={text} />}
    </>
  );
}

function OperationText({ text }: { text: string }): ReactNode {
  const query = useMemo(() => indented(text), [text]);
  const openInEditor = () => {
    const conditions = includeConditions(text);
    const variables = Object.keys(conditions).length > 0 ? JSON.stringify(conditions) : '';
    saveDraft({ ...BLANK_DRAFT, query, variables });
    location.hash = linkTo('plan');
  };
  return (
    <section className="card operation-text" aria-label="Text">
      <header className="row">
        <h2>
          Text <small>with its literals removed</small>
        </h2>
        <button onClick={openInEditor}>Open in the editor</button>
      </header>
      <Code text={query} />
    </section>
  );
}

/** The registry stores whatever text a gateway reported, so it may not parse. */
function indented(text: string): string {
  try {
    return print(parse(text));
  } catch {
    return text;
  }
}

/** A report has no values, and a plan takes a missing condition as false, which would drop the fields under `@include`. */
function includeConditions(text: string): Record<string, true> {
  const names: string[] = [];
  try {
    visit(parse(text), {
      Directive({ name, arguments: [condition] = [] }) {
        if (name.value === 'include' && condition?.value.kind === Kind.VARIABLE) names.push(condition.value.name.value);
      },
    });
  } catch {
    // The gateway says why a text that does not parse has no plan.
  }
  return Object.fromEntries(names.map((name) => [name, true]));
}

function TextMissing(operation: OperationInsights): ReactNode {
  return (
    <section className="card" aria-label="Text">
      <h2>Text</h2>
      <p className="empty">
        {isInvalid({ ...operation, ...operation.totals })
          ? 'These requests had no valid operation. Gateways do not report such a text, because they cannot be sure to remove its literals.'
          : "The registry does not have this operation's text: its gateway withholds it or is of an older release, or the text is too long to keep. So there is no plan to show, and checks cannot compare its plans."}
      </p>
    </section>
  );
}

function OperationPlan({ text }: { text: string }): ReactNode {
  const { value, error } = useRegistryQuery(
    (registry) => registry.plan({ query: text, variables: includeConditions(text) }),
    { key: text },
  );
  // The cost depends on the values that were removed from the text.
  if (value) return <PlanView plan={value} hidesCost />;
  return (
    <section className="card">
      <h2>Plan</h2>
      <p className="empty">{error === undefined ? 'Loading…' : `There is no plan to show. ${error}`}</p>
    </section>
  );
}
