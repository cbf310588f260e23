import type { HandleOptions } from '../database.js';

const USUAL_STATEMENT_TIMEOUT_MS = 30_000;

// A kept plan serves every value of its parameters, and tables that have grown since it was made. So it must not rest
// on a table or a list being short: it reads an index, in order, wherever one will do.
const FOR_KEPT_PLANS = { plan_cache_mode: 'force_generic_plan', enable_seqscan: 'off', enable_sort: 'off' };

/** The statements that each new connection begins with. */
export function sessionSettings(schema: string, options: HandleOptions): string {
  const settings = {
    search_path: `"${schema}"`,
    statement_timeout: options.statementTimeoutMs ?? USUAL_STATEMENT_TIMEOUT_MS,
    // A process that freezes inside a transaction would keep its locks from the other replicas.
    idle_in_transaction_session_timeout: options.statementTimeoutMs ?? 0,
    jit: 'off',
    ...(options.keepPlans && FOR_KEPT_PLANS),
  };
  return Object.entries(settings)
    .map(([name, value]) => `set ${name} = ${value}`)
    .join('; ');
}
