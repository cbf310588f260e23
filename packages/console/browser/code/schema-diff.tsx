import type { SchemaPair } from '@braid/registry-client';
import { structuredPatch, type StructuredPatchHunk } from 'diff';
import { useMemo, useState, type ReactNode } from 'react';
import { SubgraphTag } from '../components/subgraph-tag.js';
import { Tokens } from './code.js';
import { tokenizeGraphQL, type Line } from './tokens.js';

const OPTIONS = { context: 3, timeout: 2_000 };

export function SchemaDiff({ subgraph, before, after }: SchemaPair): ReactNode {
  const note = before === null ? 'added' : after === null ? 'removed' : 'changed';
  const [isOpen, setOpen] = useState(note === 'changed');
  return (
    <details className="diff" open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <SubgraphTag name={subgraph} /> <span className="muted">{note}</span>
      </summary>
      {isOpen && <Hunks before={before ?? ''} after={after ?? ''} />}
    </details>
  );
}

function Hunks({ before, after }: { before: string; after: string }): ReactNode {
  return useMemo(() => {
    const patch = structuredPatch('', '', before, after, '', '', OPTIONS);
    if (!patch) return <p className="empty">The two schemas differ too much to show line by line.</p>;
    // A hunk does not parse by itself, so each whole schema is highlighted, and the hunks pick their lines.
    const [oldLines, newLines] = [tokenizeGraphQL(before), tokenizeGraphQL(after)];
    return patch.hunks.map((hunk) => (
      <pre key={hunk.newStart} tabIndex={0}>
        {rowsOf(hunk, oldLines, newLines)}
      </pre>
    ));
  }, [before, after]);
}

function rowsOf({ oldStart, newStart, lines }: StructuredPatchHunk, oldLines: Line[], newLines: Line[]): ReactNode {
  let [oldNumber, newNumber] = [oldStart, newStart];
  return lines.map(([sign], at) => {
    // A backslash starts the note that a file has no final newline.
    if (sign === '\\') return null;
    const inOld = sign === '+' ? undefined : oldNumber++;
    const inNew = sign === '-' ? undefined : newNumber++;
    const Row = sign === '+' ? 'ins' : sign === '-' ? 'del' : 'span';
    return (
      <Row key={at} data-line={inNew ?? inOld}>
        {sign}
        <Tokens line={inNew === undefined ? oldLines[inOld! - 1]! : newLines[inNew - 1]!} />
      </Row>
    );
  });
}
