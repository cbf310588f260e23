import type { CheckSummary } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { CheckedSubgraphs, describeCounts, VerdictBadge } from '../checks/summary.js';
import { TimeAgo } from '../components/format.js';
import { QueryResult } from '../components/query-result.js';
import { linkTo, type PageProps } from '../hooks/location.js';
import { useRegistryQuery } from '../hooks/requests.js';

const PAGE_SIZE = 30;

export function ChecksPage({ parameters }: PageProps): ReactNode {
  const before = Number(parameters.get('before')) || undefined;
  // The extra one tells whether there is an older page.
  const query = useRegistryQuery((registry) => registry.checks(PAGE_SIZE + 1, before), { key: before, live: true });
  const lastShown = query.value?.[PAGE_SIZE] && query.value[PAGE_SIZE - 1];
  return (
    <>
      <h1>
        Checks <small>what each proposed change would do</small>
      </h1>
      <QueryResult query={query}>
        {(checks) =>
          checks.length === 0 ? (
            <p className="card empty">
              <span>
                No check has been kept. Run <code>braid check NAME --schema FILE</code>, by hand or in CI.
              </span>
            </p>
          ) : (
            <section className="card flush">
              <table aria-label="Checks">
                <thead>
                  <tr>
                    <th>Check</th>
                    <th>Verdict</th>
                    <th>Subgraphs</th>
                    <th className="minor">Findings</th>
                    <th className="minor">By</th>
                    <th className="minor">When</th>
                  </tr>
                </thead>
                <tbody>{checks.slice(0, PAGE_SIZE).map(rowOf)}</tbody>
              </table>
            </section>
          )
        }
      </QueryResult>
      <p className="row">
        {before && <a href={linkTo('checks')}>Latest</a>}
        {lastShown && <a href={linkTo('checks', undefined, { before: String(lastShown.id) })}>Older</a>}
      </p>
    </>
  );
}

function rowOf(check: CheckSummary): ReactNode {
  const { id, kind, verdict, counts, author, token, commit, createdAt } = check;
  return (
    <tr key={id}>
      <td className="unbroken">
        <a href={linkTo('checks', id)}>
          {kind === 'publish' ? 'Publish' : 'Check'} {id}
        </a>
      </td>
      <td>
        <VerdictBadge verdict={verdict} />
      </td>
      <td>
        <CheckedSubgraphs {...check} />
      </td>
      <td className="minor">{describeCounts(counts)}</td>
      <td className="minor">
        {author ?? token} {commit && <code className="muted hash">{commit.slice(0, 8)}</code>}
      </td>
      <td className="minor muted unbroken">
        <TimeAgo time={createdAt} />
      </td>
    </tr>
  );
}
