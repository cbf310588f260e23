import { randomUUID } from 'node:crypto';
import { openTestDatabase, testServerUrl } from '@braid/database/testing';
import { createLogger } from '@braid/runtime';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { defineEvent, eventMigrations, handle, openBus, startInbox, startOutbox } from '../src/index.js';
import { dropNamespace } from './drop-namespace.js';

const id = z.string().min(1);
const userDeleted = defineEvent('user.deleted', 1, z.object({ userId: id }));
const postDeleted = defineEvent('post.deleted', 1, z.object({ postId: id }));

const natsUrl = testServerUrl('TEST_NATS_URL');
const buses = [{ name: 'in process' }, ...(natsUrl ? [{ name: 'JetStream', natsUrl }] : [])];
const logger = createLogger('test', { BRAID_LOG_LEVEL: 'silent' });
const NEVER = 3_600_000;

const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 });
const rowsOf = (db, table) => db.selectFrom(table).selectAll().execute();
const envelope = (userId, version = 1) => ({
  id: randomUUID(),
  type: 'user.deleted',
  version,
  occurredAt: new Date().toISOString(),
  data: { userId },
});

let database;
beforeAll(async () => void (database = await openTestDatabase({ logger })));
afterAll(() => database.close());

describe.each(buses)('a bus $name', ({ natsUrl }) => {
  let bus, db, namespace, stops;

  beforeEach(async () => {
    namespace = `test_${randomUUID().slice(0, 8)}`;
    bus = await openBus({ natsUrl, namespace, consumers: ['reader'], logger });
    db = await database.open(namespace, [...eventMigrations, { name: 'done', sql: 'create table done (id text)' }]);
    stops = [];
  });

  afterEach(async () => {
    for (const stop of stops.reverse()) await stop();
    await bus.close();
    if (natsUrl) await dropNamespace(natsUrl, namespace);
  });

  function outboxOn(target = bus, pollMs = NEVER) {
    const outbox = startOutbox({ db, bus: target, logger, pollMs });
    stops.push(outbox.stop);
    return outbox;
  }

  function inboxWith(run) {
    const retry = { attempts: 3, firstMs: 1, mostMs: 5 };
    const handlers = [handle(userDeleted, run)];
    stops.push(startInbox({ name: 'reader', handlers, db, outbox: outboxOn(), bus, logger, retry, pollMs: 10 }).stop);
  }

  function consume(name) {
    const received = [];
    stops.push(bus.consume(name, async (event) => void received.push(event.data.userId)));
    return received;
  }

  const record = async ({ userId }, tx) => (await tx.insertInto('done').values({ id: userId }).execute(), 'done');

  it('gives each event to every consumer, and to one replica of each', async () => {
    const [one, two, other] = [consume('reader'), consume('reader'), consume('other')];
    for (const id of ['a', 'b', 'c']) await bus.publish(envelope(id));
    await eventually(() => expect([[...one, ...two].sort().join(''), other.join('')]).toEqual(['abc', 'abc']));
  });

  it('tells a listener once of an event that is published twice, and nothing after it leaves', async () => {
    consume('reader');
    const [left, stayed] = [[], []];
    const leave = bus.listen((event) => left.push(event.data.userId));
    bus.listen((event) => stayed.push(event.data.userId));
    const repeated = envelope('a');
    for (const event of [repeated, repeated, envelope('b')]) await bus.publish(event);
    await eventually(() => expect(stayed).toEqual(['a', 'b']));
    leave();
    await bus.publish(envelope('c'));
    await eventually(() => expect([left.join(''), stayed.join('')]).toEqual(['ab', 'abc']));
  });

  it('publishes what commits without waiting for a poll, in order, and prunes it', async () => {
    const received = consume('reader');
    const outbox = outboxOn();
    const undone = outbox.transact(async (_, emit) => {
      emit(userDeleted, { userId: 'undone' });
      throw new Error('rolled back');
    });
    await expect(undone).rejects.toThrow('rolled back');

    const ids = Array.from({ length: 250 }, (_, index) => `user ${index}`);
    await outbox.transact(async (_, emit) => ids.forEach((userId) => emit(userDeleted, { userId })));
    await eventually(async () => expect([received, await rowsOf(db, 'outbox')]).toEqual([ids, []]));
  });

  it('handles an urgent event ahead of those that are waiting', async () => {
    const handled = [];
    const note = async ({ userId, postId }) => (handled.push(userId ?? postId), 'done');
    const handlers = [handle(userDeleted, note), { ...handle(postDeleted, note), isUrgent: true }];
    // This inbox stores events, but cannot begin to handle them.
    const stalled = { transact: async () => false };
    const storing = startInbox({ name: 'reader', handlers, db, outbox: stalled, bus, logger, pollMs: NEVER });
    const urgent = { ...envelope(), type: postDeleted.type, data: { postId: 'urgent' } };
    for (const event of [envelope('a'), envelope('b'), urgent]) await bus.publish(event);
    await eventually(async () => expect(await rowsOf(db, 'inbox')).toHaveLength(3));
    await storing.stop();

    stops.push(startInbox({ name: 'reader', handlers, db, outbox: outboxOn(), bus, logger }).stop);
    await eventually(() => expect(handled[0]).toBe('urgent'));
  });

  it('keeps an event for a consumer that starts later', async () => {
    await outboxOn().transact(async (_, emit) => emit(userDeleted, { userId: 'early' }));
    const received = consume('reader');
    await eventually(() => expect(received).toEqual(['early']));
  });

  it('publishes what a process left behind while the bus was down', async () => {
    const received = consume('reader');
    const first = outboxOn({ ...bus, publish: () => Promise.reject(new Error('down')) });
    await first.transact(async (_, emit) => emit(userDeleted, { userId: 'left' }));
    await first.stop();
    outboxOn();
    await eventually(() => expect(received).toEqual(['left']));
  });

  it('delivers an event again after its receiver rejects', async () => {
    const receive = vi.fn().mockRejectedValueOnce(new Error('not now')).mockResolvedValue(undefined);
    stops.push(bus.consume('reader', receive));
    await outboxOn().transact(async (_, emit) => emit(userDeleted, { userId: 'a' }));
    await eventually(() => expect(receive.mock.calls.map(([event]) => event.data.userId)).toEqual(['a', 'a']));
  });

  it('undoes and retries a handler that throws', async () => {
    let failures = 2;
    inboxWith(async (data, tx) => {
      await record(data, tx);
      if (failures-- > 0) throw new Error('not yet');
      return 'done';
    });
    await bus.publish(envelope('a'));
    await eventually(async () =>
      expect([await rowsOf(db, 'done'), await rowsOf(db, 'inbox')]).toEqual([[{ id: 'a' }], []]),
    );
  });

  it('sets aside an event that keeps failing, with its reason, and handles the rest', async () => {
    inboxWith(record);
    await bus.publish(envelope('from the future', 2));
    await bus.publish(envelope('fine'));
    const lastError = 'Error: Expected version 1 of user.deleted, but got version 2.';
    await eventually(async () => {
      expect(await rowsOf(db, 'inbox')).toMatchObject([{ attempts: 3, lastError, setAsideAt: expect.any(Date) }]);
      expect(await rowsOf(db, 'done')).toEqual([{ id: 'fine' }]);
    });
  });

  it('calls a handler until it is done, and publishes what it emits', async () => {
    const emitted = [];
    bus.listen(({ data }) => data.postId && emitted.push(data.postId));
    const postIds = ['p1', 'p2', 'p3'];
    inboxWith(async (_data, _tx, emit) => {
      emit(postDeleted, { postId: postIds.shift() });
      return postIds.length > 0 ? 'more' : 'done';
    });
    await bus.publish(envelope('a'));
    await eventually(() => expect(emitted).toEqual(['p1', 'p2', 'p3']));
  });

  it.runIf(natsUrl)('reaches listeners in another process', async () => {
    const replica = await openBus({ natsUrl, namespace, consumers: [], logger });
    stops.push(replica.close);
    const heard = [];
    replica.listen((event) => heard.push(event.data.userId));
    await bus.publish(envelope('a'));
    await eventually(() => expect(heard).toEqual(['a']));
  });
});
