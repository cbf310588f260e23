import type { Health, SubgraphStatus } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { linkTo } from '../hooks/location.js';
import { formatMs, pluralize, TimeAgo } from './format.js';

export function HealthBadge({ health }: { health: Health }): ReactNode {
  return (
    <span className={`badge ${health.state === 'up' ? 'safe' : 'breaking'}`}>
      {health.state === 'up' ? `up, ${formatMs(health.latencyMs)}` : 'down'}
    </span>
  );
}

export function SubgraphFacts({ name, url, health, fields, since }: SubgraphStatus): ReactNode {
  return (
    <>
      <code className="muted">{url}</code>
      {health.state === 'down' && <p className="fault">{health.reason}</p>}
      <p>
        <a href={linkTo('fields', name)}>{pluralize(fields, 'field')}</a> · schema from{' '}
        <a href={linkTo('versions', since.version)}>version {since.version}</a>, <TimeAgo time={since.createdAt} />
      </p>
    </>
  );
}
