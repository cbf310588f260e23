import type { Logger } from '@braid/runtime';
import type { Consumer, ConsumerMessages, JsMsg } from '@nats-io/jetstream';
import { millis } from '@nats-io/transport-node';
import { envelopeSchema, type Envelope } from '../event.js';
import { startWorker } from '../worker.js';
import type { JetStreamConnection, Session } from './connection.js';

const BATCH_SIZE = 100;
const PULL_MS = 10_000;
// After two missed heartbeats the reader attaches again. The client's default would take half a minute to notice.
const HEARTBEAT_MS = 1_000;

interface ReaderOptions {
  readonly task: string;
  readonly logger: Logger;
  attach(session: Session): Promise<Consumer>;
  /** `event` is undefined for a message that is not an event. */
  read(event: Envelope | undefined, message: JsMsg): Promise<void> | void;
}

/** Reads from a consumer, attaching again whenever the connection or the consumer is lost, until told to stop. */
export function startReader(
  link: JetStreamConnection,
  { task, logger, attach, read }: ReaderOptions,
): () => Promise<void> {
  let messages: ConsumerMessages | undefined;
  let stopped = false;

  function decode(message: JsMsg): Envelope | undefined {
    try {
      return envelopeSchema.parse(message.json());
    } catch {
      logger.error({ subject: message.subject, sequence: message.seq }, 'skipped a message that is not an event');
      return undefined;
    }
  }

  const worker = startWorker({
    task,
    logger,
    pollMs: 100,
    async round() {
      const session = await link.session();
      const consumer = await attach(session);
      // The server turns down a pull that is beyond the limits that an operator gave the consumer.
      const { max_batch, max_expires } = (await consumer.info(true)).config;
      const expires = Math.min(PULL_MS, millis(max_expires ?? 0) || Infinity);
      const current = await consumer.consume({
        max_messages: Math.min(BATCH_SIZE, max_batch || Infinity),
        expires,
        idle_heartbeat: Math.min(HEARTBEAT_MS, expires / 2),
        abort_on_missing_resource: true,
      });
      messages = current;
      if (stopped) current.stop();
      if (session.connection.isClosed()) current.stop();
      void stopWhenSilent(current);
      for await (const message of current) await read(decode(message), message);
      return false;
    },
  });

  return () => {
    stopped = true;
    messages?.stop();
    return worker.stop();
  };
}

/** In a cluster, the node that serves a consumer can die while the connection, to another node, lives on. */
async function stopWhenSilent(messages: ConsumerMessages): Promise<void> {
  for await (const status of messages.status()) {
    if (status.type === 'heartbeats_missed' && status.count >= 2) messages.stop();
  }
}
