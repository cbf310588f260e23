import { testServerUrl } from '@braid/database/testing';
import { openBus, readEvent, type Envelope, type EventKind } from '@braid/events';
import { createLogger } from '@braid/runtime';
import { describe, expect, it, onTestFinished } from 'vitest';
import { commentAdded } from '../../services/comments/src/contracts.js';
import { postDeleted, postPublished } from '../../services/posts/src/contracts.js';
import { userDeleted } from '../../services/users/src/contracts.js';
import type { RunningBraid } from '../support/braid-process.js';
import { postQuery } from '../support/post-query.js';
import { ROOT } from '../support/scratch-clone.js';
import { Clone, RELEASES } from './release.js';
import { exchange, Store, type Exchange } from './stored-data.js';
import { NAMESPACE, openNamespace, type StoredEvents } from './stored-events.js';

const today = new Clone(ROOT);
const natsUrl = testServerUrl('TEST_NATS_URL');
const PATIENCE = { timeout: 30_000, interval: 1_000 };

describe.each(RELEASES)('what $version stored', { timeout: 300_000 }, (release) => {
  /** The content is right only once the deletions that were under way have finished. */
  async function expectContent(stack: RunningBraid): Promise<void> {
    const content = release.json<Exchange[]>('content.json');
    await expect.poll(() => exchange(stack, content), PATIENCE).toEqual(content);
  }

  /** The release's own search does not ignore accents, and drops the stop words of a phrase. */
  async function expectSearchAndThreads(stack: RunningBraid): Promise<void> {
    const query = `{
      accented: posts(filter: { search: "BRÁID" }) { nodes { title thread { totalCount nodes { body depth isDeleted } } } }
      phrase: posts(filter: { search: "\\"only once\\"" }) { nodes { title } }
      drafts: posts(filter: { search: "dráft" }) { totalCount }
      users(search: "grâ") { nodes { name } }
    }`;
    const nodes = [
      { depth: 0, isDeleted: true },
      { body: 'A reply', depth: 1, isDeleted: false },
      { body: 'Second', depth: 0, isDeleted: false },
    ];
    expect(await postQuery(stack.url, query)).toMatchObject({
      data: {
        accented: { nodes: [{ title: 'Knots', thread: { totalCount: 3, nodes } }] },
        phrase: { nodes: [{ title: 'Once' }] },
        drafts: { totalCount: 0 },
        users: { nodes: [{ name: 'Grace' }] },
      },
    });
  }

  async function expectImportToBeRemembered(store: Store): Promise<void> {
    expect(await store.run('import', release.path('import.json'))).toContain('Added 0 users, 0 posts and 0 comments.');
  }

  it('opens from SQL dumps, with its sessions, tokens, waiting events and registry', async () => {
    const store = await Store.create(today);
    await store.loadDumps(release);
    const stack = await store.start();
    await expectContent(stack);
    await expectSearchAndThreads(stack);
    const state = release.json<Exchange[]>('state.json');
    expect(await exchange(stack, state)).toMatchObject(state);

    await stack.stop();
    await expectImportToBeRemembered(store);
  });

  it('is restored from an export', async () => {
    const store = await Store.create(today);
    await store.run('import', release.path('export.jsonl'));
    await expectImportToBeRemembered(store);
    const stack = await store.start();
    await expectContent(stack);
    await expectSearchAndThreads(stack);
  });

  it('has events that can still be read', () => {
    const kinds: EventKind<Envelope['data']>[] = [userDeleted, postPublished, postDeleted, commentAdded];
    const events = release.json<StoredEvents>('events.json').messages.map(({ event }) => event);
    for (const kind of kinds) {
      const event = events.find(({ type }) => type === kind.type)!;
      expect(readEvent(kind, event)).toEqual(event.data);
    }
  });

  it.runIf(natsUrl)('has a JetStream consumer that goes on from where it was', async () => {
    const { namespace, manager } = await openNamespace(natsUrl!);
    const stored = JSON.parse(release.text('events.json').replaceAll(NAMESPACE, namespace)) as StoredEvents;
    const client = manager.jetstream();
    await manager.streams.add(stored.stream);
    for (const consumer of stored.consumers) await manager.consumers.add(stored.stream.name, consumer);
    for (const { subject, event } of stored.messages) await client.publish(subject, JSON.stringify(event));
    await (await (await client.consumers.get(stored.stream.name, 'posts')).next())!.ackAck();

    const logger = createLogger('test', { BRAID_LOG_LEVEL: 'error' });
    const bus = await openBus({ natsUrl, namespace, consumers: ['posts'], logger });
    onTestFinished(() => bus.close());
    const received: Envelope[] = [];
    bus.consume('posts', async (event) => void received.push(event));
    await expect.poll(() => received, PATIENCE).toEqual(stored.messages.slice(1).map(({ event }) => event));
  });
});
