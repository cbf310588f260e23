import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { streamOf } from '../src/jetstream/bus.js';
import { parseNatsUrls } from '../src/jetstream/connect-options.js';

/** Removes the stream and the consumers that a test's bus left on a NATS server. */
export async function dropNamespace(natsUrl: string, namespace: string): Promise<void> {
  const connection = await connect(parseNatsUrls(natsUrl));
  try {
    await (await jetstreamManager(connection)).streams.delete(streamOf(namespace));
  } finally {
    await connection.close();
  }
}
