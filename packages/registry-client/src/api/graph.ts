export interface OperationUse {
  /** A hash of the operation's text. Empty for the operations past the daily limit, which are counted together. */
  readonly id: string;
  readonly name: string | null;
  /** The contract that it was sent through. Insights then know it by the id `CONTRACT:ID`. */
  readonly contract?: string;
  readonly client: { readonly name: string | null; readonly version: string | null };
  readonly requests: number;
  readonly lastSeen: string;
}

export type Health =
  { readonly state: 'up'; readonly latencyMs: number } | { readonly state: 'down'; readonly reason: string };

export interface SubgraphStatus {
  readonly name: string;
  readonly url: string;
  readonly health: Health;
  /** How many fields of the API it resolves. */
  readonly fields: number;
  /** The version that first had its present schema. */
  readonly since: { readonly version: number; readonly createdAt: string };
}

/** A field, an argument, an input field or an enum value. */
export interface Field {
  readonly coordinate: string;
  readonly kind: 'field' | 'argument' | 'input' | 'value';
  /** Null for an enum value. */
  readonly type: string | null;
  readonly description: string | null;
  readonly deprecation: string | null;
  readonly owners: readonly string[];
  readonly requests: number;
}
