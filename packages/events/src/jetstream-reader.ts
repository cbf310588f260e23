import type { Logger } from '@braid/runtime';
import type { Consumer, ConsumerMessages, JsMsg } from '@nats-io/jetstream';
import { envelopeSchema, type Envelope } from './event.js';
import type { JetStreamLink, Session } from './jetstream-link.js';
import { startWorker } from './worker.js';

interface ReaderOptions {
  readonly task: string;
  readonly logger: Logger;
  attach(session: Session): Promise<Consumer>;
  /** `event` is undefined for a message that is not an event. */
  read(event: Envelope | undefined, message: JsMsg): Promise<void> | void;
}

/** Reads from a consumer, attaching again whenever the connection or the consumer is lost, until told to stop. */
export function startReader(link: JetStreamLink, { task, logger, attach, read }: ReaderOptions): () => Promise<void> {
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
      const current = await consumer.consume({ max_messages: 100, abort_on_missing_resource: true });
      messages = current;
      if (stopped) current.stop();
      void session.connection.closed().then(() => current.stop());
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
