import type { Contract } from '@braid/registry-client';
import { useState, type FormEvent, type ReactNode } from 'react';
import { ProblemList } from '../checks/changes.js';
import { Code } from '../code/code.js';
import { IssuedTokenNote } from '../components/issued-token.js';
import { Alert, QueryResult } from '../components/query-result.js';
import { ContractForm } from '../contracts/contract-form.js';
import { Tags } from '../contracts/tags.js';
import { linkTo, type PageProps } from '../hooks/location.js';
import { useAsyncAction, useRegistryQuery } from '../hooks/requests.js';
import { useSession } from '../hooks/session.js';

export function ContractPage({ item }: PageProps): ReactNode {
  const query = useRegistryQuery(
    async (registry) => (await registry.contracts()).find(({ name }) => name === item) ?? null,
  );
  return (
    <>
      <h1>
        <a className="parent" href={linkTo('contracts')}>
          Contracts
        </a>{' '}
        {item}
      </h1>
      <QueryResult query={query}>
        {(contract) =>
          contract ? (
            <ContractView contract={contract} onSave={query.reload} />
          ) : (
            <p className="card empty">There is no contract of this name.</p>
          )
        }
      </QueryResult>
    </>
  );
}

function ContractView({ contract, onSave }: { contract: Contract; onSave(): void }): ReactNode {
  const { name, includeTags, excludeTags, version, problems } = contract;
  const { bearer } = useSession();
  const schemas = useRegistryQuery((registry) => registry.contractSchemas(name), { key: JSON.stringify(contract) });
  return (
    <>
      <p className="row facts">
        <span>
          Includes <Tags tags={includeTags} ifNone="everything" />
        </span>
        <span>
          Excludes <Tags tags={excludeTags} ifNone="nothing" />
        </span>
        <span>
          Serves <a href={linkTo('versions', version)}>version {version}</a>
        </span>
      </p>
      {problems.length > 0 && (
        <section className="card">
          <h2>Why it is behind the current version</h2>
          <ProblemList problems={problems} />
        </section>
      )}
      {bearer.role === 'admin' && (
        <div className="halves">
          <ContractForm contract={contract} onSave={onSave} />
          <TokenForm contract={name} />
        </div>
      )}
      <section className="card" aria-label="API schema">
        <h2>
          API schema <small>as its clients see it</small>
        </h2>
        <QueryResult query={schemas}>{({ api }) => <Code text={api} />}</QueryResult>
      </section>
    </>
  );
}

function TokenForm({ contract }: { contract: string }): ReactNode {
  const { registry } = useSession();
  const { isBusy, error, start } = useAsyncAction();
  const [token, setToken] = useState<string>();

  function submit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const name = String(new FormData(event.currentTarget).get('name')).trim();
    start(async () => setToken((await registry.issueToken(name, { role: 'gateway', contract })).token));
  }

  return (
    <section className="card">
      <h2>
        Gateway token <small>which reads only this contract</small>
      </h2>
      <form className="row fields-in-line" onSubmit={submit}>
        <label>
          Token name <input name="name" defaultValue={`${contract}-gateway`} required />
        </label>
        <button disabled={isBusy}>Issue</button>
      </form>
      <Alert message={error} />
      {token && (
        <>
          <IssuedTokenNote token={token} />
          <p className="muted">
            Put it in <code>BRAID_REGISTRY_TOKEN</code>, and run{' '}
            <code>braid gateway --registry URL --contract {contract}</code>.
          </p>
        </>
      )}
    </section>
  );
}
