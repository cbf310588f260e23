import { createServer } from 'node:http';
import { join } from 'node:path';
import { openDatabase } from '@braid/database';
import { ConfigError, createLogger, listen, stopOnSignal } from '@braid/runtime';
import { adminTokenFrom } from './auth/tokens.js';
import { openRegistry, type RegistryOptions } from './open-registry.js';
import { remoteGateway, type GatewayAddress } from './plans/remote-gateway.js';

export interface ServeFlags {
  readonly host?: string;
  readonly port?: number;
  readonly dataDir?: string;
}

interface Settings extends Required<ServeFlags> {
  readonly databaseUrl: string | undefined;
  readonly adminToken: string;
  readonly tokenFolder: string | undefined;
  readonly gateway: GatewayAddress | undefined;
}

function readSettings(flags: ServeFlags, env: NodeJS.ProcessEnv): Settings {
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

/** Runs the registry as a process of its own. Resolves once it is serving. */
export async function serveRegistry(
  flags: ServeFlags,
  env: NodeJS.ProcessEnv,
  { comparePlans }: Pick<RegistryOptions, 'comparePlans'> = {},
): Promise<void> {
  const { host, port, databaseUrl, dataDir, gateway, ...access } = readSettings(flags, env);
  const logger = createLogger('registry', env);
  const database = await openDatabase({ url: databaseUrl, dataDir, logger });
  if (!comparePlans) logger.warn('checks will compare no plans; run "braid registry", which has the planner');
  const explain = gateway && remoteGateway(gateway);
  const registry = await openRegistry({ ...access, database, logger, explain, comparePlans });
  const listener = await listen(createServer(registry.handle), { host, port });

  stopOnSignal(logger, async () => {
    await listener.drain();
    await registry.close();
    await database.close();
  });
  logger.info({ url: listener.origin }, 'ready');
}
