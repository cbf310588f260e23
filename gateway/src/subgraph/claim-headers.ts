import { isRecord } from '../json.js';
import type { Identity } from '../request/context.js';

/** Writes claims of a verified token as headers. */
export class ClaimHeaders {
  /** A verified token keeps its identity from one request to the next. */
  readonly #written = new WeakMap<Identity, readonly string[]>();

  constructor(private readonly claimByHeader: readonly (readonly [header: string, claim: string])[]) {}

  /** Alternating names and values. A claim that the token lacks gives no header. */
  of(identity: Identity): readonly string[] {
    let headers = this.#written.get(identity);
    if (!headers) {
      headers = this.claimByHeader.flatMap(([header, claim]) => {
        const value = headerValueOf(claimIn(identity.claims ?? {}, claim));
        return value === undefined ? [] : [header, value];
      });
      this.#written.set(identity, headers);
    }
    return headers;
  }
}

/** A claim's own name may hold dots, as Auth0's namespaced ones do. Failing that, dots lead into nested claims. */
export function claimIn(claims: Readonly<Record<string, unknown>>, name: string): unknown {
  const inside = (parent: unknown, key: string): unknown =>
    isRecord(parent) && Object.hasOwn(parent, key) ? parent[key] : undefined;
  return Object.hasOwn(claims, name) ? claims[name] : name.split('.').reduce(inside, claims);
}

/** Two different strings never give the same value, since a subgraph may take the value for a user's id. */
function headerValueOf(claim: unknown): string | undefined {
  // Such a number was rounded when the token was parsed, and may now be somebody else's.
  if (claim == null || (typeof claim === 'number' && Math.abs(claim) > Number.MAX_SAFE_INTEGER)) return undefined;
  if (typeof claim === 'string') {
    return claim.replace(/[^ -$&-~]+|^ | $/g, (run) =>
      Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'),
    );
  }
  return JSON.stringify(claim).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
