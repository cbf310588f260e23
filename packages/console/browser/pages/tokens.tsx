import type { IssuedToken } from '@braid/registry-client';
import { useState, type FormEvent, type ReactNode } from 'react';
import { ConfirmButton } from '../components/confirm-button.js';
import { TimeAgo } from '../components/format.js';
import { IssuedTokenNote } from '../components/issued-token.js';
import { Alert, QueryResult } from '../components/query-result.js';
import { SubgraphTag } from '../components/subgraph-tag.js';
import { useAsyncAction, useRegistryQuery } from '../hooks/requests.js';
import { useSession } from '../hooks/session.js';

export function TokensPage(): ReactNode {
  const { registry } = useSession();
  const query = useRegistryQuery(() => registry.tokens());
  const { isBusy, error, start } = useAsyncAction();
  const revoke = (name: string) => start(() => registry.revokeToken(name).then(query.reload));

  const rowOf = (token: IssuedToken) => (
    <tr key={token.name}>
      <td>{token.name}</td>
      <td>
        {token.role === 'team' ? (
          <>
            Check and publish <SubgraphTag name={token.subgraph} />
          </>
        ) : (
          `Read ${token.contract ? `the contract ${token.contract}` : 'the supergraph'} and report usage`
        )}
      </td>
      <td>
        <TimeAgo time={token.createdAt} />
      </td>
      <td className="actions">
        <ConfirmButton
          label="Revoke"
          confirmation={`Revoke ${token.name}`}
          disabled={isBusy}
          onConfirm={() => revoke(token.name)}
        />
      </td>
    </tr>
  );

  return (
    <>
      <h1>
        Tokens <small>for teams and gateways</small>
      </h1>
      <IssueForm onIssue={query.reload} />
      <Alert message={error} />
      <section className="card flush">
        <QueryResult query={query}>
          {(tokens) =>
            tokens.length === 0 ? (
              <p className="empty">No token has been issued.</p>
            ) : (
              <table>
                <thead>
                  <tr>
                    <th>Name</th>
                    <th>May</th>
                    <th colSpan={2}>Issued</th>
                  </tr>
                </thead>
                <tbody>{tokens.map(rowOf)}</tbody>
              </table>
            )
          }
        </QueryResult>
      </section>
    </>
  );
}

function IssueForm({ onIssue }: { onIssue: () => void }): ReactNode {
  const { registry } = useSession();
  const { isBusy, error, start } = useAsyncAction();
  const [isTeam, setTeam] = useState(true);
  const [issued, setIssued] = useState<string>();

  function submit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const form = event.currentTarget;
    const field = (name: string) => String(new FormData(form).get(name)).trim();
    start(async () => {
      const grant = isTeam ? ({ role: 'team', subgraph: field('subgraph') } as const) : ({ role: 'gateway' } as const);
      setIssued((await registry.issueToken(field('name'), grant)).token);
      onIssue();
    });
  }

  return (
    <form className="card" onSubmit={submit}>
      <div className="row fields-in-line">
        <label>
          Name <input name="name" placeholder="reviews-ci" required />
        </label>
        <label>
          For
          <select onChange={({ target }) => setTeam(target.selectedIndex === 0)}>
            <option>a team</option>
            <option>a gateway</option>
          </select>
        </label>
        {isTeam && (
          <label>
            Subgraph <input name="subgraph" placeholder="reviews" required />
          </label>
        )}
        <button className="primary" disabled={isBusy}>
          Issue
        </button>
      </div>
      <Alert message={error} />
      {issued && <IssuedTokenNote token={issued} />}
    </form>
  );
}
