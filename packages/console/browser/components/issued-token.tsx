import type { ReactNode } from 'react';

export function IssuedTokenNote({ token }: { token: string }): ReactNode {
  return (
    <p className="issued">
      Copy it now. It is not shown again: <output>{token}</output>
    </p>
  );
}
