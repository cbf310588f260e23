import type { ReactNode } from 'react';

export function Tags({ tags, ifNone }: { tags: readonly string[]; ifNone: string }): ReactNode {
  if (tags.length === 0) return <span className="muted unbroken">{ifNone}</span>;
  return tags.map((tag) => (
    <span key={tag} className="entity">
      {tag}
    </span>
  ));
}
