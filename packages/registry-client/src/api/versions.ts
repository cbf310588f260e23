import type { Change, ContractCheck } from './checks.js';

export type Action =
  | { readonly kind: 'publish'; readonly published: readonly string[]; readonly removed: readonly string[] }
  | { readonly kind: 'rollback'; readonly to: number };

export interface Version {
  readonly number: number;
  readonly createdAt: string;
  /** The name of the token that made it. */
  readonly author: string;
  readonly action: Action;
  /** From the version before, with the usage as it stood then. */
  readonly changes: readonly Change[];
}

export interface RolledBack extends Version {
  /** What the rollback did to each contract. */
  readonly contracts?: readonly ContractCheck[];
}

export interface SchemaPair {
  readonly subgraph: string;
  readonly before: string | null;
  readonly after: string | null;
}

export interface VersionDetail extends Version {
  /** The schemas that differ from those of the version before. */
  readonly schemas: readonly SchemaPair[];
}

export function describeAction(action: Action): string {
  if (action.kind === 'rollback') return `rolled back to version ${action.to}`;
  const parts = [
    action.published.length > 0 && `published ${action.published.join(', ')}`,
    action.removed.length > 0 && `removed ${action.removed.join(', ')}`,
  ];
  return parts.filter(Boolean).join('; ');
}
