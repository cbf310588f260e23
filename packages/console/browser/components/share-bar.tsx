import type { CSSProperties, ReactNode } from 'react';

/** A bar that is filled to `share`, from 0 to 1. The figure beside it says the same in text. */
export function ShareBar({ share, color }: { share: number; color?: CSSProperties }): ReactNode {
  return (
    <span className={`share ${color ? 'tinted' : ''}`} style={color}>
      <span style={{ width: `${100 * share}%` }} />
    </span>
  );
}
