import type { Usage } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { TimeAgo } from './format.js';

export function UsageTable({ usage: { operations, more } }: { usage: Usage }): ReactNode {
  if (operations.length === 0) return <p className="muted">Not used in the last 7 days.</p>;
  return (
    <table className="inner">
      <thead>
        <tr>
          <th>Operation</th>
          <th>Client</th>
          <th>Last seen</th>
          <th className="number">Requests</th>
        </tr>
      </thead>
      <tbody>
        {operations.map(({ id, name, client, lastSeen, requests }, at) => (
          <tr key={at}>
            <td>
              {id === '' ? 'Other operations, past the daily limit' : (name ?? 'Unnamed')}{' '}
              <code className="muted">{id.slice(0, 8)}</code>
            </td>
            <td>
              {client.name ?? 'Unnamed'} <span className="muted">{client.version}</span>
            </td>
            <td>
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
