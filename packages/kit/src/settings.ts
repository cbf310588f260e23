import { join } from 'node:path';
import { readNatsSettings, type NatsCredentials } from '@braid/events';
import { ConfigError } from '@braid/runtime';
import type { ServiceDefinition } from './service.js';

interface Settings {
  readonly host: string;
  readonly port: number;
  readonly databaseUrl: string | undefined;
  readonly directDatabaseUrl: string | undefined;
  readonly dataDir: string;
  readonly natsUrl: string | undefined;
  readonly natsNamespace: string | undefined;
  readonly natsReplicas: number | undefined;
  readonly natsCredentials: NatsCredentials | undefined;
  readonly jwksUrl: string | undefined;
  readonly peers: Record<string, string>;
}

/** A variable that is set but empty counts as unset, as compose files leave them so. */
export function readSettings(service: ServiceDefinition, env: NodeJS.ProcessEnv): Settings {
  const read = (variable: string) => env[variable]?.trim() || undefined;

  function httpUrl(variable: string): string | undefined {
    const value = read(variable);
    if (value === undefined || /^https?:$/.test(URL.parse(value)?.protocol ?? '')) return value;
    throw new ConfigError(`${variable} is "${value}". Use a URL that starts with http:// or https://.`);
  }

  function peerUrl(peer: string): [string, string] {
    const variable = `${peer.toUpperCase().replaceAll('-', '_')}_URL`;
    const url = httpUrl(variable);
    if (url) return [peer, url];
    throw new ConfigError(`${variable} is not set. Set it to the /graphql URL of the ${peer} service.`);
  }

  const port = read('PORT') ?? String(service.defaultPort);
  if (!/^\d+$/.test(port) || Number(port) > 65_535)
    throw new ConfigError(`PORT is "${port}". Use a number from 0 to 65535.`);

  const nats = readNatsSettings(env);
  return {
    host: read('HOST') ?? '127.0.0.1',
    port: Number(port),
    databaseUrl: read('DATABASE_URL'),
    directDatabaseUrl: read('DIRECT_DATABASE_URL'),
    dataDir: read('BRAID_DATA') ?? join('.braid', service.name),
    natsUrl: nats.natsUrl,
    natsNamespace: nats.namespace,
    natsReplicas: nats.replicas,
    natsCredentials: nats.credentials,
    jwksUrl: httpUrl('JWKS_URL'),
    peers: Object.fromEntries(service.peers.map(peerUrl)),
  };
}

/** What the environment can turn off in a service, wherever it runs. */
interface Switches {
  readonly isRateLimited: boolean;
  /**
   * False for a plain Apollo subgraph, as benchmarks compare with: no compiled queries, prepared statements, batched
   * reads or cache tags.
   */
  readonly isTuned: boolean;
  readonly statementTimeoutMs: number;
}

const ON_OR_OFF = { on: true, true: true, 1: true, off: false, false: false, 0: false };
// Below the gateway's timeout, so that the database gives up before the gateway does.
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
