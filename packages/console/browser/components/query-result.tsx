import type { ReactNode } from 'react';
import type { QueryState } from '../hooks/requests.js';

export function Alert({ message }: { message: string | undefined }): ReactNode {
  return (
    message && (
      <p role="alert" className="alert">
        {message}
      </p>
    )
  );
}

export function QueryResult<Value>(props: {
  query: QueryState<Value>;
  children: (value: Value) => ReactNode;
}): ReactNode {
  const { value, error } = props.query;
  return (
    <>
      <Alert message={error} />
      {value === undefined ? !error && <p className="empty">Loading…</p> : props.children(value)}
    </>
  );
}

export function NothingPublished(): ReactNode {
  return (
    <p className="empty">
      Nothing is published yet. Start with <code>braid publish NAME --schema FILE --url URL</code>.
    </p>
  );
}
