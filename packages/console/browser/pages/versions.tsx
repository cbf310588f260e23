import { describeAction, type Version, type VersionDetail } from '@braid/registry-client';
import { useState, type ReactNode } from 'react';
import { ChangeList } from '../checks/changes.js';
import { SchemaDiff } from '../code/schema-diff.js';
import { ConfirmButton } from '../components/confirm-button.js';
import { TimeAgo } from '../components/format.js';
import { Alert, QueryResult, NothingPublished } from '../components/query-result.js';
import { linkTo, type PageProps } from '../hooks/location.js';
import { useAsyncAction, useRegistryQuery } from '../hooks/requests.js';
import { useSession } from '../hooks/session.js';

const PAGE_SIZE = 30;

export function VersionsPage({ item }: PageProps): ReactNode {
  const [before, setBefore] = useState<number>();
  const query = useRegistryQuery((registry) => registry.versions(PAGE_SIZE, before), { key: before, live: true });
  const showLatest = () => {
    location.hash = linkTo('versions');
    setBefore(undefined);
    query.reload();
  };

  return (
    <QueryResult query={query}>
      {(versions) => {
        if (!versions[0]) return <NothingPublished />;
        const shown = Number(item) || versions[0].number;
        const current = before === undefined ? versions[0].number : undefined;
        const oldest = versions.at(-1)!.number;
        return (
          <>
            <h1>Versions</h1>
            <div className="split">
              <div>
                <nav className="card flush versions" aria-label="Versions">
                  {versions.map((each) => (
                    <VersionLink
                      key={each.number}
                      {...each}
                      isShown={each.number === shown}
                      isCurrent={each.number === current}
                    />
                  ))}
                </nav>
                <div className="row">
                  {before !== undefined && <button onClick={showLatest}>Latest</button>}
                  {oldest > 1 && <button onClick={() => setBefore(oldest)}>Older</button>}
                </div>
              </div>
              <VersionView key={shown} number={shown} isCurrent={shown === current} onRollback={showLatest} />
            </div>
          </>
        );
      }}
    </QueryResult>
  );
}

function VersionLink(props: Version & { isShown: boolean; isCurrent: boolean }): ReactNode {
  const { number, action, author, createdAt, changes, isShown, isCurrent } = props;
  const breaking = changes.filter(({ severity }) => severity === 'breaking').length;
  return (
    <a href={linkTo('versions', number)} aria-current={isShown}>
      <span className="row">
        <strong>Version {number}</strong>
        {isCurrent && <span className="badge safe">current</span>}
        {breaking > 0 && <span className="badge breaking">{breaking} breaking</span>}
      </span>
      <span className="muted">
        {author} {describeAction(action)}, <TimeAgo time={createdAt} />
      </span>
    </a>
  );
}

function VersionView({
  number,
  isCurrent,
  onRollback,
}: {
  number: number;
  isCurrent: boolean;
  onRollback: () => void;
}): ReactNode {
  const { registry, bearer } = useSession();
  const query = useRegistryQuery(() => registry.version(number), { key: number });
  const rollback = useAsyncAction();
  return (
    <section className="card" aria-label={`Version ${number}`}>
      <header className="row">
        <h2>Version {number}</h2>
        {bearer.role === 'admin' && !isCurrent && query.value && (
          <ConfirmButton
            label="Roll back to this version"
            confirmation={`Serve version ${number} now`}
            disabled={rollback.isBusy}
            onConfirm={() => rollback.start(() => registry.rollback(number).then(onRollback))}
          />
        )}
      </header>
      <Alert message={rollback.error} />
      <QueryResult query={query}>{(detail) => <Differences {...detail} />}</QueryResult>
    </section>
  );
}

function Differences({ number, changes, schemas }: VersionDetail): ReactNode {
  return (
    <>
      {changes.length === 0 && (
        <p className="muted">{number === 1 ? 'The first version.' : 'Clients see no change.'}</p>
      )}
      <ChangeList changes={changes} />
      {schemas.map((pair) => (
        <SchemaDiff key={pair.subgraph} {...pair} />
      ))}
    </>
  );
}
