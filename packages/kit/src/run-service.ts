import { openDatabase } from '@braid/database';
import { openBus } from '@braid/events';
import { createLogger, runProgram, stopOnSignal } from '@braid/runtime';
import type { ServiceDefinition } from './service.js';
import { readSettings } from './settings.js';
import { startService } from './start-service.js';

/** The whole program of a service that runs alone, set up by its environment. */
export function runService(service: ServiceDefinition): Promise<void> {
  return runProgram(async () => {
    const { databaseUrl, directDatabaseUrl, dataDir, ...rest } = readSettings(service, process.env);
    const { natsUrl, natsNamespace: namespace, natsReplicas: replicas, natsCredentials: credentials, ...where } = rest;
    const logger = createLogger(service.name);
    if (!natsUrl) logger.warn('NATS_URL is not set, so events stay in this process and deletes reach no other service');

    const database = await openDatabase({ url: databaseUrl, directUrl: directDatabaseUrl, dataDir, logger });
    const bus = await openBus({ natsUrl, namespace, replicas, credentials, consumers: [service.name], logger });
    const running = await startService(service, { ...where, database, bus, logger, ownsProcess: true });
    stopOnSignal(logger, async () => {
      await running.stop();
      await bus.close();
      await database.close();
    });
    logger.info({ url: running.url }, 'ready');
  });
}
