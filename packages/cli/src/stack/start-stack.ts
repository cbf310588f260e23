import { openBus, readNatsSettings } from '@braid/events';
import { startGateway, type GatewayConfig, type RunningGateway } from '@braid/gateway';
import { metricsText, startService, type RunningService } from '@braid/kit';
import { usersService } from '@braid/users';
import { seedDemoContent } from '../demo/fill.js';
import { makeMailFolder } from '../settings/data-folder.js';
import { findJwksUrl, SERVICES, withBuiltIns } from './services.js';
import { startRegistry } from './start-registry.js';
import { openStores, type StoreOptions } from './stores.js';

export interface StackOptions extends StoreOptions {
  config: GatewayConfig;
  /** Whether to fill an empty store with sample content. */
  demo?: boolean;
}

export interface Stack {
  /** The gateway's `/graphql`. */
  readonly url: string;
  readonly adminUrl?: string;
  /** Each subgraph's `/graphql`, by name. */
  readonly subgraphs: Readonly<Record<string, string>>;
  /** Where mail is written, if it goes to no server. */
  readonly mailFolder?: string;
  stop(): Promise<void>;
}

/** Starts every service on a loopback port of its own, the registry, and the gateway in front of them. */
export async function startStack({ config, demo, ...storeOptions }: StackOptions): Promise<Stack> {
  const { env, dataDir, logger } = storeOptions;
  const stops: (() => Promise<void>)[] = [];
  // In reverse, so that whatever a running request needs outlives it.
  const stop = async (): Promise<void> => {
    for (const stopPart of stops.splice(0).reverse()) await stopPart();
  };

  try {
    const stores = openStores(storeOptions);
    stops.push(() => stores.close());
    const bus = await openBus({
      ...readNatsSettings(env),
      consumers: SERVICES.map(({ name }) => name),
      logger,
    });
    stops.push(() => bus.close());

    // Opened first, since it is the embedded database that checks the data folder.
    const accounts = await stores.databaseOf(usersService.name);
    const mailFolder = env.SMTP_URL?.trim() ? undefined : env.BRAID_MAIL_DIR?.trim() || (await makeMailFolder(dataDir));
    // Laid over the environment, since a copy would be case-sensitive on Windows, where the original is not.
    const serviceEnv = Object.create(env, { BRAID_MAIL_DIR: { value: mailFolder } }) as NodeJS.ProcessEnv;

    const subgraphs: Record<string, string> = {};
    const services: RunningService[] = [];
    for (const service of SERVICES) {
      const running = await startService(service, {
        port: 0,
        database: await stores.databaseOf(service.name),
        bus,
        logger,
        jwksUrl: findJwksUrl(subgraphs),
        peers: subgraphs,
        env: serviceEnv,
      });
      stops.push(() => running.stop());
      services.push(running);
      subgraphs[service.name] = running.url;
    }

    const registry = await startRegistry({
      database: await stores.databaseOf('registry'),
      explain: (request) => gateway.explain(request),
      subgraphs,
      env,
      dataDir,
      logger,
    });
    stops.push(() => registry.close());
    if (demo && (await seedDemoContent((name) => subgraphs[name]!, accounts))) {
      logger.info('filled the store with demo content');
    }

    const gateway: RunningGateway = await startGateway({
      ...registry.forGateway,
      config: withBuiltIns(config, subgraphs),
      moreMetrics: () => metricsText(services),
      logger,
    });
    stops.push(() => gateway.stop());
    return { url: gateway.url, adminUrl: gateway.adminUrl, subgraphs, mailFolder, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
