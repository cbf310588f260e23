import type { ReactNode } from 'react';

const dot = (x: number, y: number, r: number) =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

const PATHS = {
  operations: 'M1.5 8.5h3l2-5.5 3 10 2-4.5h3',
  subgraphs: 'M2 2h5v5H2zM9 2h5v5H9zM2 9h5v5H2zM9 9h5v5H9z',
  graph: `${dot(3.5, 8, 2)}${dot(12.5, 3.5, 2)}${dot(12.5, 12.5, 2)}M5.3 7.1l5.4-2.7M5.3 8.9l5.4 2.7`,
  fields: 'M2 4h1M6 4h8M2 8h1M6 8h8M2 12h1M6 12h8',
  checks: `${dot(8, 8, 6.25)}M5.2 8.2l2 2 3.6-4`,
  versions: `${dot(8, 8, 6.25)}M8 4.5V8l2.5 1.5`,
  plan: 'M2 3.5h6M6 8h6M10 12.5h4',
  contracts: 'M2 3h12L9.5 8.5V13l-3-1.5v-3z',
  tokens: `${dot(5, 11, 3)}M7.2 8.8L13.5 2.5M11.5 4.5l2 2`,
  system: 'M2 3h12v8H2zM6 14h4M8 11v3',
  light: `${dot(8, 8, 2.75)}M8 1.5v1M8 13.5v1M1.5 8h1M13.5 8h1M3.4 3.4l.7.7M11.9 11.9l.7.7M3.4 12.6l.7-.7M11.9 4.1l.7-.7`,
  dark: 'M13.5 9.5a5.8 5.8 0 1 1-7-7a5.6 5.6 0 0 0 7 7z',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden>
      <path d={PATHS[name]} />
    </svg>
  );
}
