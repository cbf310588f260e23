import { join } from 'node:path';
import { ConfigError } from '@braid/runtime';
import { adminTokenFrom } from './access/secrets.js';
import type { GatewayAddress } from './plans/remote-gateway.js';

export interface ServeFlags {
  readonly host?: string;
  readonly port?: number;
  readonly dataDir?: string;
}

export interface Settings extends Required<ServeFlags> {
  readonly databaseUrl: string | undefined;
  readonly adminToken: string;
  readonly tokenFolder: string | undefined;
  readonly gateway: GatewayAddress | undefined;
}

export function readSettings(flags: ServeFlags, env: NodeJS.ProcessEnv): Settings {
  const read = (variable: string) => env[variable]?.trim() || undefined;

  const adminToken = adminTokenFrom(env);
  if (!adminToken) {
    throw new ConfigError('BRAID_ADMIN_TOKEN is not set. Set it to a secret, such as "openssl rand -hex 24" prints.');
  }
  const port = String(flags.port ?? read('BRAID_ADMIN_PORT') ?? 4001);
  if (!/^\d+$/.test(port) || Number(port) > 65_535) {
    throw new ConfigError(`BRAID_ADMIN_PORT is "${port}". Use a number from 0 to 65535.`);
  }
  const url = read('BRAID_GATEWAY_ADMIN_URL');
  if (url && !/^https?:$/.test(URL.parse(url)?.protocol ?? '')) {
    throw new ConfigError(`BRAID_GATEWAY_ADMIN_URL is "${url}". Use a URL that starts with http:// or https://.`);
  }

  return {
    host: flags.host ?? read('BRAID_HOST') ?? '127.0.0.1',
    port: Number(port),
    dataDir: flags.dataDir ?? read('BRAID_DATA') ?? join('.braid', 'registry'),
    databaseUrl: read('REGISTRY_DATABASE_URL') ?? read('DATABASE_URL'),
    adminToken,
    tokenFolder: read('BRAID_TOKEN_FOLDER'),
    gateway: url === undefined ? undefined : { url, token: read('BRAID_GATEWAY_TOKEN') ?? adminToken },
  };
}
