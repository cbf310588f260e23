import type { OperationRow, Range } from '@braid/registry-client';
import type { ReactNode } from 'react';
import { linkTo } from '../hooks/location.js';

type Operation = Pick<OperationRow, 'id' | 'name'> & Partial<OperationRow>;

export function OperationLink({ operation, range }: { operation: Operation; range: Range }): ReactNode {
  return (
    <>
      <a className="operation" href={linkTo('operations', operation.id, { range })}>
        {operation.name ?? <em>Unnamed</em>}
      </a>{' '}
      <OperationLabels {...operation} />
    </>
  );
}

/** What tells apart two operations of one name. */
export function OperationLabels(operation: Operation): ReactNode {
  const { id, kind, contract } = operation;
  // The id of an operation that was sent through a contract starts with the contract's name and a colon.
  const hash = id.slice(id.lastIndexOf(':') + 1);
  return (
    <>
      <code className="muted minor hash">{hash.slice(0, 8)}</code>
      {kind && kind !== 'query' && <span className="badge neutral">{kind}</span>}
      {isInvalid(operation) && <span className="badge neutral">invalid</span>}
      {contract && <span className="badge neutral">contract {contract}</span>}
    </>
  );
}

/** A gateway that measures requests reports the kind of every operation that it could validate. */
export function isInvalid({ kind, requests = 0, unmeasured }: Operation): boolean {
  return kind === null && requests > 0 && unmeasured === 0;
}
