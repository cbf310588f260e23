import type { CheckDetail } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { ChangeList, ContractChanges, ProblemList, Warnings } from '../checks/changes.js';
import { PlanFindings } from '../checks/plan-findings.js';
import { CheckedSubgraphs, describeCounts, VerdictBadge } from '../checks/summary.js';
import { SchemaDiff } from '../code/schema-diff.js';
import { TimeAgo } from '../components/format.js';
import { QueryResult } from '../components/query-result.js';
import { linkTo, type PageProps } from '../hooks/location.js';
import { useRegistryQuery } from '../hooks/requests.js';

export function CheckPage({ item }: PageProps): ReactNode {
  const query = useRegistryQuery((registry) => registry.checkDetail(Number(item)));
  return (
    <>
      <h1>
        <a className="parent" href={linkTo('checks')}>
          Checks
        </a>{' '}
        {query.value?.kind === 'publish' ? 'Publish' : 'Check'} {item}{' '}
        {query.value && <VerdictBadge verdict={query.value.verdict} />}
      </h1>
      <QueryResult query={query}>
        {(check) => (
          <>
            <Origin {...check} />
            <Findings {...check} />
          </>
        )}
      </QueryResult>
    </>
  );
}

function Origin(check: CheckDetail): ReactNode {
  const { author, token, commit, link, createdAt, baseVersion, verdict, counts, result } = check;
  const versionLink = (number: number | null) =>
    number !== null && <a href={linkTo('versions', number)}>version {number}</a>;
  const facts: Record<string, ReactNode> = {
    Subgraphs: <CheckedSubgraphs {...check} />,
    Findings: describeCounts(counts),
    Against: versionLink(baseVersion),
    'Published as': verdict === 'published' && versionLink(result.version),
    When: <TimeAgo time={createdAt} />,
    Token: token,
    Author: author,
    Commit: commit && <code>{commit}</code>,
    Link: link && <ExternalLink url={link} />,
  };
  return (
    <dl className="card origin">
      {Object.entries(facts).map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

/** The caller of a check chose this URL, so any other scheme, such as `javascript:`, stays text. */
function ExternalLink({ url }: { url: string }): ReactNode {
  if (!/^https?:\/\//i.test(url)) return url;
  return (
    <a href={url} target="_blank" rel="noreferrer">
      {url}
    </a>
  );
}

function Findings({ result, schemas }: CheckDetail): ReactNode {
  const { changes, problems, needsAdmin, warnings, plans, contracts = [] } = result;
  return (
    <>
      <Warnings warnings={[...needsAdmin.map((reason) => `Needs the admin token: ${reason}`), ...warnings]} />
      {problems.length > 0 && (
        <section className="card" aria-label="Problems">
          <h2>Problems</h2>
          <ProblemList problems={problems} />
        </section>
      )}
      {(changes.length > 0 || problems.length === 0) && (
        <section className="card" aria-label="Schema changes">
          <h2>Schema changes</h2>
          {changes.length === 0 && <p className="muted">Clients see no change.</p>}
          <ChangeList changes={changes} />
        </section>
      )}
      {plans && <PlanFindings {...plans} />}
      {contracts.map((contract) => (
        <section key={contract.name} className="card" aria-label={`Contract ${contract.name}`}>
          <h2>
            Contract <a href={linkTo('contracts', contract.name)}>{contract.name}</a>
          </h2>
          <ContractChanges {...contract} />
        </section>
      ))}
      {schemas.length > 0 && (
        <section className="card" aria-label="Schemas">
          <h2>Schemas</h2>
          {schemas.map((pair) => (
            <SchemaDiff key={pair.subgraph} {...pair} />
          ))}
        </section>
      )}
    </>
  );
}
