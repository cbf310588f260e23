import type { Logger } from '@braid/runtime';
import type { Bus } from './bus.js';
import { createInProcessBus } from './in-process-bus.js';

export interface BusOptions {
  /** One or more NATS URLs, separated by commas. Without it, events stay in this process. */
  readonly natsUrl?: string | undefined;
  /**
   * The services that this process will start. The in-process bus stores nothing, so it takes an event only while
   * all of them are attached; until then the event waits in its outbox.
   */
  readonly consumers: readonly string[];
  /** Keeps apart several installations on one NATS server. The default is `braid`. */
  readonly namespace?: string | undefined;
  readonly logger: Logger;
}

export async function openBus({ natsUrl, consumers, namespace = 'braid', logger }: BusOptions): Promise<Bus> {
  if (!natsUrl) return createInProcessBus(consumers, logger);
  return (await import('./jetstream-bus.js')).openJetStreamBus(natsUrl, namespace, logger);
}
