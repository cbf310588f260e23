import { createServer } from 'node:http';
import { openDatabase } from '@braid/database';
import { createLogger, listen, stopOnSignal } from '@braid/runtime';
import { openRegistry } from './open-registry.js';
import { remoteGateway } from './plans/remote-gateway.js';
import { readSettings, type ServeFlags } from './settings.js';

export type { ServeFlags };

/** The whole program of a registry that runs alone. It returns once the registry is serving. */
export async function serveRegistry(flags: ServeFlags, env: NodeJS.ProcessEnv): Promise<void> {
  const { host, port, databaseUrl, dataDir, gateway, ...access } = readSettings(flags, env);
  const logger = createLogger('registry', env);
  const database = await openDatabase({ url: databaseUrl, dataDir, logger });
  const registry = await openRegistry({ ...access, database, logger, explain: gateway && remoteGateway(gateway) });
  const listener = await listen(createServer(registry.handle), { host, port });

  stopOnSignal(logger, async () => {
    await listener.drain();
    await registry.close();
    await database.close();
  });
  logger.info({ url: listener.origin }, 'ready');
}
