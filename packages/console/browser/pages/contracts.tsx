import type { Contract } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { ConfirmButton } from '../components/confirm-button.js';
import { Alert, QueryResult } from '../components/query-result.js';
import { ContractForm } from '../contracts/contract-form.js';
import { Tags } from '../contracts/tags.js';
import { linkTo } from '../hooks/location.js';
import { useAsyncAction, useRegistryQuery } from '../hooks/requests.js';
import { useSession } from '../hooks/session.js';

export function ContractsPage(): ReactNode {
  const { registry, bearer } = useSession();
  const query = useRegistryQuery(() => registry.contracts(), { live: true });
  const { isBusy, error, start } = useAsyncAction();
  const isAdmin = bearer.role === 'admin';

  const rowOf = ({ name, includeTags, excludeTags, version, problems }: Contract) => (
    <tr key={name}>
      <td className="unbroken">
        <a href={linkTo('contracts', name)}>{name}</a>
      </td>
      <td>
        <Tags tags={includeTags} ifNone="Everything" />
      </td>
      <td>
        <Tags tags={excludeTags} ifNone="Nothing" />
      </td>
      <td className="minor">
        <a href={linkTo('versions', version)}>version {version}</a>{' '}
        {problems.length > 0 && <span className="badge breaking">behind</span>}
      </td>
      <td className="actions">
        {isAdmin && (
          <ConfirmButton
            label="Remove"
            confirmation={`Remove ${name} and revoke its tokens`}
            disabled={isBusy}
            onConfirm={() => start(() => registry.removeContract(name).then(query.reload))}
          />
        )}
      </td>
    </tr>
  );

  return (
    <>
      <h1>
        Contracts <small>variants of the API, filtered by @tag</small>
      </h1>
      <Alert message={error} />
      <section className="card flush">
        <QueryResult query={query}>
          {(contracts) =>
            contracts.length === 0 ? (
              <p className="empty">
                There is no contract. One serves a part of the graph, such as the fields with{' '}
                <code>@tag(name: "public")</code>, through a gateway of its own.
              </p>
            ) : (
              <table aria-label="Contracts">
                <thead>
                  <tr>
                    <th>Name</th>
                    <th>Includes</th>
                    <th>Excludes</th>
                    <th className="minor">Serves</th>
                    <th aria-label="Actions" />
                  </tr>
                </thead>
                <tbody>{contracts.map(rowOf)}</tbody>
              </table>
            )
          }
        </QueryResult>
      </section>
      {isAdmin && query.value && (
        <ContractForm takenNames={query.value.map(({ name }) => name)} onSave={query.reload} />
      )}
    </>
  );
}
