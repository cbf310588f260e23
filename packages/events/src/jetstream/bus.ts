import { ConfigError, type Logger } from '@braid/runtime';
import { AckPolicy, DeliverPolicy, JetStreamApiCodes, JetStreamApiError } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import { Listeners, type Bus, type Receiver } from '../bus.js';
import type { NatsSettings } from '../nats-settings.js';
import { backoffMs } from '../worker.js';
import { JetStreamConnection, type Session } from './connection.js';
import { startReader } from './reader.js';

const ACK_WAIT_MS = 5_000;
/** How long the server keeps a live reader's consumer after the reader has left it. */
const ABANDONED_MS = 30_000;

export function streamOf(namespace: string): string {
  return `${namespace}_events`;
}

/** Opens even while the broker is down, as events wait in their outboxes. Settings that cannot work stop it. */
export async function openJetStreamBus(url: string, settings: NatsSettings, logger: Logger): Promise<Bus> {
  const stream = streamOf(settings.namespace ?? 'braid');
  const link = new JetStreamConnection(url, settings, stream, logger);
  await link.session().catch((error: unknown) => {
    if (error instanceof ConfigError) throw error;
    logger.warn({ reason: String(error) }, 'cannot reach NATS JetStream yet');
  });

  const listeners = new Listeners(logger);
  const readers = new Set([tail(link, stream, listeners, logger)]);

  return {
    async publish(event) {
      const { client } = await link.session();
      await client.publish(`${stream}.${event.type}`, JSON.stringify(event), { msgID: event.id });
    },
    consume(name, receive) {
      const stop = consumeDurably(link, stream, name, receive, logger);
      readers.add(stop);
      return () => stop().finally(() => readers.delete(stop));
    },
    listen: (listener) => listeners.add(listener),
    async close() {
      await Promise.all([...readers].map((stop) => stop()));
      await link.close();
    },
  };
}

function consumeDurably(link: JetStreamConnection, stream: string, name: string, receive: Receiver, logger: Logger) {
  return startReader(link, {
    task: `consume events as ${name}`,
    logger,
    async attach({ manager, client }) {
      // Adding a consumer that exists would undo an operator's edits of it.
      const existing = await client.consumers.get(stream, name).catch((error: unknown) => {
        if (!(error instanceof JetStreamApiError) || error.code !== JetStreamApiCodes.ConsumerNotFound) throw error;
      });
      if (existing) return existing;
      await manager.consumers.add(stream, {
        durable_name: name,
        ack_policy: AckPolicy.Explicit,
        deliver_policy: DeliverPolicy.All,
        ack_wait: nanos(ACK_WAIT_MS),
      });
      return client.consumers.get(stream, name);
    },
    async read(event, message) {
      if (!event) return message.term();
      try {
        await receive(event);
        message.ack();
      } catch (error) {
        logger.warn({ reason: String(error), eventId: event.id, consumer: name }, 'could not take an event');
        message.nak(backoffMs(message.info.deliveryCount, 100, 10_000));
      }
    },
  });
}

/** Follows the end of the stream, and after a lost connection goes on from where it was. */
function tail(link: JetStreamConnection, stream: string, listeners: Listeners, logger: Logger) {
  let sequence = Infinity;
  let attachedOn: Session | undefined;
  return startReader(link, {
    task: 'follow live events',
    logger,
    attach(session) {
      // At the first start, and after the broker has lost its data, the stream ends before the saved sequence number.
      if (session !== attachedOn) sequence = Math.min(sequence, session.lastSequence);
      attachedOn = session;
      return session.client.consumers.get(stream, {
        deliver_policy: DeliverPolicy.StartSequence,
        opt_start_seq: sequence + 1,
        inactive_threshold: ABANDONED_MS,
      });
    },
    read(event, message) {
      sequence = message.seq;
      if (event) listeners.announce(event);
    },
  });
}
