import type { Logger } from '@braid/runtime';
import type { Bus, Receiver } from './bus.js';
import { Listeners } from './listeners.js';

export function createInProcessBus(expected: readonly string[], logger: Logger): Bus {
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
