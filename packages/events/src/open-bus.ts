import type { Logger } from '@braid/runtime';
import { Listeners, type Bus, type Receiver } from './bus.js';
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
  return (await import('./jetstream/bus.js')).openJetStreamBus(natsUrl, settings, logger);
}

function createInProcessBus(expected: readonly string[], logger: Logger): Bus {
  const groups = new Map(expected.map((name) => [name, new Set<Receiver>()]));
  const listeners = new Listeners(logger);

  return {
    async publish(event) {
      const deliveries = await Promise.allSettled(
        [...groups].map(async ([name, [receive]]) => {
          if (!receive) throw new Error(`The consumer "${name}" is not running.`);
          await receive(event);
        }),
      );
      listeners.announce(event);
      for (const delivery of deliveries) if (delivery.status === 'rejected') throw delivery.reason;
    },
    consume(name, receive) {
      const group = groups.get(name) ?? new Set();
      groups.set(name, group.add(receive));
      return async () => void group.delete(receive);
    },
    listen: (listener) => listeners.add(listener),
    close: async () => {},
  };
}
