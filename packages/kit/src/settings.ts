import { join } from 'node:path';
import { readNatsSettings, type NatsCredentials } from '@braid/events';
import { ConfigError } from '@braid/runtime';
import type { ServiceDefinition } from './service.js';

export interface Settings {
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
