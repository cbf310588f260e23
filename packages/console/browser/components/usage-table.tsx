import type { Usage } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { TimeAgo } from './format.js';
import { OperationLink } from './operation-link.js';

export function UsageTable({ usage: { operations, more } }: { usage: Usage }): ReactNode {
  if (operations.length === 0) return <p className="muted">Not used in the last 7 days.</p>;
  return (
    <table className="inner">
      <thead>
        <tr>
          <th>Operation</th>
          <th>Client</th>
          <th className="minor">Last seen</th>
          <th className="number">Requests</th>
        </tr>
      </thead>
      <tbody>
        {operations.map(({ id, name, contract, client, lastSeen, requests }, at) => (
          <tr key={at}>
            <td>
              {id === '' ? (
                'Other operations, past the daily limit'
              ) : (
                <OperationLink operation={{ id: contract ? `${contract}:${id}` : id, name, contract }} range="week" />
              )}
            </td>
            <td>
              {client.name ?? 'Unnamed'} <span className="muted">{client.version}</span>
            </td>
            <td className="minor">
              <TimeAgo time={lastSeen} />
            </td>
            <td className="number">{requests.toLocaleString('en')}</td>
          </tr>
        ))}
      </tbody>
      {more > 0 && <caption>and {more.toLocaleString('en')} more</caption>}
    </table>
  );
}
