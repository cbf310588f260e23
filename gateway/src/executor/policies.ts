import type { Logger } from '@braid/runtime';
import type { Hooks, Policy } from '../config/hooks.js';
import type { RequestContext } from '../request/context.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import type { Admitted } from './admit.js';

/** Asks the user's functions about the `@policy` names that an operation meets. */
export class Policies {
  readonly #byName: ReadonlyMap<string, Policy<object>>;

  constructor(
    policies: NonNullable<Hooks['policies']>,
    private readonly logger: Logger,
  ) {
    this.#byName = new Map(Object.entries(policies));
  }

  /**
   * Admits a request with each of its policies decided once. It starts with none granted, and a grant may uncover fields
   * that have further policies, so `admit` is called again until there is no new one.
   */
  async admit(admit: () => Admitted): Promise<Admitted> {
    const decided = new Set<string>();
    for (;;) {
      const admitted = admit();
      const { requestContext, variant } = admitted;
      const names = variant.policies.filter((name) => !decided.has(name));
      if (names.length === 0) return admitted;
      for (const name of names) decided.add(name);

      const decisions = await Promise.all(names.map((name) => this.#decide(name, requestContext)));
      const granted = names.filter((_, at) => decisions[at]);
      if (granted.length === 0) return admitted;
      const { client } = requestContext;
      client.grantedPolicies = [...(client.grantedPolicies ?? []), ...granted];
    }
  }

  async #decide(policy: string, requestContext: RequestContext): Promise<boolean> {
    const decide = this.#byName.get(policy);
    const { requestId, client } = requestContext;
    try {
      const decision: unknown = await decide?.((requestContext.userContext ??= {}), {
        claims: client.identity?.claims,
      });
      if (decision && decision !== true)
        throw new TypeError(`The policy returned a ${typeof decision}, not a boolean.`);
      return decision === true;
    } catch (err) {
      this.logger.error({ err, policy, requestId }, 'a policy failed, and is denied');
      return false;
    }
  }
}

export function warnOfMissingPolicies(
  { policyRules }: Supergraph,
  given: Hooks['policies'] = {},
  logger: Logger,
): void {
  const policies = [...new Set([...policyRules.values()].flat(2))].filter((name) => !Object.hasOwn(given, name));
  if (policies.length > 0)
    logger.warn({ policies }, 'the supergraph uses @policy names that "policies" does not have, so they are denied');
}
