import { randomBytes } from 'node:crypto';
import type { Envelope } from '@braid/events';
import { jetstreamManager, type ConsumerConfig, type JetStreamManager, type StreamConfig } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { onTestFinished } from 'vitest';

/** What a release left in JetStream. */
export interface StoredEvents {
  stream: Partial<StreamConfig> & { name: string };
  consumers: Partial<ConsumerConfig>[];
  messages: { subject: string; event: Envelope }[];
}

/** Stands for NATS_NAMESPACE in events.json. */
export const NAMESPACE = 'NAMESPACE';

/** A namespace whose streams are deleted when the test ends. */
export async function openNamespace(url: string): Promise<{ namespace: string; manager: JetStreamManager }> {
  const namespace = `compatibility-${randomBytes(6).toString('hex')}`;
  const connection = await connect({ servers: url });
  const manager = await jetstreamManager(connection);
  onTestFinished(async () => {
    for await (const name of manager.streams.names())
      if (name.startsWith(namespace)) await manager.streams.delete(name);
    await connection.close();
  });
  return { namespace, manager };
}
