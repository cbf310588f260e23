import type { Change, ContractCheck, Problem } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { UsageTable } from '../components/usage-table.js';

export function ChangeList({ changes }: { changes: readonly Change[] }): ReactNode {
  return (
    <ul className="changes">
      {changes.map(({ severity, message, hint, usage }, at) => (
        <li key={at}>
          <span className={`badge ${severity}`}>{severity}</span>
          <div>
            {message}
            {severity === 'breaking' && !usage && (
              <p className="muted">It affects no operation reported in the 7 days before.</p>
            )}
            {usage && hint && <p className="muted">{hint}</p>}
            {usage && <UsageTable usage={usage} />}
          </div>
        </li>
      ))}
    </ul>
  );
}

export function ProblemList({ problems }: { problems: readonly Problem[] }): ReactNode {
  return (
    <ul className="changes">
      {problems.map(({ code, message, places, hint }, at) => (
        <li key={at}>
          <span className="badge breaking">problem</span>
          <div>
            <p className="lines">{message}</p>
            <p className="muted">{hint}</p>
            <code className="muted">
              {[code, ...places.map(({ file, line, column }) => `${file}:${line}:${column}`)].join('  ')}
            </code>
          </div>
        </li>
      ))}
    </ul>
  );
}

export function ContractChanges({ changes, problems }: Omit<ContractCheck, 'name'>): ReactNode {
  return (
    <>
      {changes.length + problems.length === 0 && <p className="muted">Its clients see no change.</p>}
      <ProblemList problems={problems} />
      <ChangeList changes={changes} />
    </>
  );
}

export function Warnings({ warnings }: { warnings: readonly string[] }): ReactNode {
  return warnings.map((text, at) => (
    <p key={at} className="notice">
      {text}
    </p>
  ));
}
