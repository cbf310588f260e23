import type { OperationCount, PlanCheck } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { formatCount, pluralize } from '../components/format.js';
import { linkTo } from '../hooks/location.js';

export function PlanFindings({ findings, more, checked, unchecked }: PlanCheck): ReactNode {
  const { withoutText, skipped, overflowRequests } = unchecked;
  const gaps = [
    withoutText.operations > 0 && `${describe(withoutText)} whose text the registry does not have`,
    skipped.operations > 0 && `${describe(skipped)} that cannot be planned today either, or for which time ran out`,
    overflowRequests > 0 && `${pluralize(overflowRequests, 'request')} for operations past the registry's limit`,
  ].filter(Boolean);

  return (
    <section className="card" aria-label="Plans">
      <h2>
        Plans <small>compared for {describe(checked)}</small>
      </h2>
      {findings.length === 0 && (
        <p className="muted">
          {checked.operations > 0
            ? 'None of them gets more sequential fetches, passes the cost limit, or can no longer be planned.'
            : 'There was no operation to compare.'}
        </p>
      )}
      <ul className="changes">
        {findings.map(({ severity, message, operation }, at) => (
          <li key={at}>
            <span className={`badge ${severity}`}>{severity}</span>
            <div>
              <p>{message}</p>
              <a href={linkTo('operations', operation.id, { range: 'week' })}>Show the operation</a>
            </div>
          </li>
        ))}
      </ul>
      {more > 0 && <p className="muted">and {formatCount(more)} more</p>}
      {gaps.length > 0 && <p className="notice">Not compared: {gaps.join('; ')}.</p>}
    </section>
  );
}

function describe({ operations, requests }: OperationCount): string {
  return `${pluralize(operations, 'operation')} (${pluralize(requests, 'request')})`;
}
