import type { SchemaPair } from '@braid/registry-client';
import { structuredPatch } from 'diff';
import { useMemo, type ReactNode } from 'react';
import { SubgraphTag } from './subgraph-tag.js';

const OPTIONS = { context: 3, timeout: 2_000 };

export function SchemaDiff({ subgraph, before, after }: SchemaPair): ReactNode {
  const patch = useMemo(() => structuredPatch('', '', before ?? '', after ?? '', '', '', OPTIONS), [before, after]);
  const note = before === null ? 'added' : after === null ? 'removed' : 'changed';
  return (
    <details className="diff" open={note === 'changed'}>
      <summary>
        <SubgraphTag name={subgraph} /> <span className="muted">{note}</span>
      </summary>
      {patch ? (
        patch.hunks.map(({ newStart, lines }) => (
          <pre key={newStart}>
            <span className="muted">line {newStart}</span>
            {lines.map(lineOf)}
          </pre>
        ))
      ) : (
        <p className="empty">The two schemas differ too much to show line by line.</p>
      )}
    </details>
  );
}

function lineOf(line: string, at: number): ReactNode {
  if (line.startsWith('+')) return <ins key={at}>{line}</ins>;
  if (line.startsWith('-')) return <del key={at}>{line}</del>;
  return <span key={at}>{line}</span>;
}
