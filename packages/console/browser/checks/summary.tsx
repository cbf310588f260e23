import type { CheckSummary, Verdict } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { pluralize } from '../components/format.js';
import { SubgraphTag } from '../components/subgraph-tag.js';

const VERDICTS: Record<Verdict, { title: string; tone: string }> = {
  passed: { title: 'passed', tone: 'safe' },
  published: { title: 'published', tone: 'safe' },
  unchanged: { title: 'unchanged', tone: 'neutral' },
  invalid: { title: 'invalid', tone: 'breaking' },
  'needs-admin': { title: 'needs the admin', tone: 'dangerous' },
  breaking: { title: 'breaks clients', tone: 'breaking' },
};

const MAX_LISTED_SUBGRAPHS = 5;

export function VerdictBadge({ verdict }: { verdict: Verdict }): ReactNode {
  return <span className={`badge ${VERDICTS[verdict].tone}`}>{VERDICTS[verdict].title}</span>;
}

export function CheckedSubgraphs({ subgraphs, removed }: CheckSummary): ReactNode {
  return (
    <>
      {subgraphs.slice(0, MAX_LISTED_SUBGRAPHS).map((name) => (
        <SubgraphTag key={name} name={name} />
      ))}
      {subgraphs.length > MAX_LISTED_SUBGRAPHS && (
        <span className="muted">and {subgraphs.length - MAX_LISTED_SUBGRAPHS} more </span>
      )}
      {removed.length > 0 && <span className="muted">removes {removed.join(', ')}</span>}
    </>
  );
}

export function describeCounts({ problems, ...bySeverity }: CheckSummary['counts']): string {
  const severities = (['breaking', 'dangerous', 'safe'] as const).filter((severity) => bySeverity[severity] > 0);
  const parts = [
    ...(problems > 0 ? [pluralize(problems, 'problem')] : []),
    ...severities.map((severity) => pluralize(bySeverity[severity], severity, severity)),
  ];
  return parts.join(', ') || 'None';
}
