import { ConfigError } from '@braid/runtime';

/** What the environment can turn off in a service, wherever it runs. */
export interface Switches {
  readonly isRateLimited: boolean;
  /** False for a plain Apollo subgraph: graphql-js, no kept plans, joint reads or cache tags. Benchmarks compare with it. */
  readonly isTuned: boolean;
  readonly statementTimeoutMs: number;
}

const ON_OR_OFF = { on: true, true: true, 1: true, off: false, false: false, 0: false };
// Below the gateway's deadline, so that the database gives up before the caller does.
const STATEMENT_TIMEOUT_MS = '5000';

export function readSwitches(env: NodeJS.ProcessEnv): Switches {
  function choice(variable: string, meanings: Record<string, boolean>, hint: string): boolean {
    const value = env[variable]?.trim().toLowerCase();
    if (!value) return true;
    if (Object.hasOwn(meanings, value)) return meanings[value] === true;
    throw new ConfigError(`${variable} is "${env[variable]}". Use ${hint}.`);
  }

  const timeout = env.BRAID_STATEMENT_TIMEOUT_MS?.trim() || STATEMENT_TIMEOUT_MS;
  if (!/^[1-9]\d{0,8}$/.test(timeout)) {
    throw new ConfigError(`BRAID_STATEMENT_TIMEOUT_MS is "${timeout}". Use a number of milliseconds, such as 5000.`);
  }
  return {
    isRateLimited: choice('BRAID_RATE_LIMIT', ON_OR_OFF, 'on or off'),
    isTuned: choice('BRAID_SUBGRAPH_EXECUTION', { tuned: true, stock: false }, 'tuned or stock'),
    statementTimeoutMs: Number(timeout),
  };
}
