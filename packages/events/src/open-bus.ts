import type { Logger } from '@braid/runtime';
import type { Bus } from './bus.js';
import { createInProcessBus } from './in-process-bus.js';
import type { NatsSettings } from './nats-settings.js';

export interface BusOptions extends NatsSettings {
  /**
   * The services that this process will start. The in-process bus stores nothing, so it takes an event only while
   * all of them are attached; until then the event waits in its outbox.
   */
  readonly consumers: readonly string[];
  readonly logger: Logger;
}

export async function openBus({ natsUrl, consumers, logger, ...settings }: BusOptions): Promise<Bus> {
  if (!natsUrl) return createInProcessBus(consumers, logger);
  return (await import('./jetstream-bus.js')).openJetStreamBus(natsUrl, settings, logger);
}
