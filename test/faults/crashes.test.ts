import { openDatabase } from '@braid/database';
import { testServerUrl } from '@braid/database/testing';
import { eventually } from '@braid/kit/testing';
import { createLogger } from '@braid/runtime';
import { expect, it, onTestFinished } from 'vitest';
import { postQuery } from '../support/post-query.js';
import { audit } from './audit.js';
import { prepareCluster } from './cluster.js';
import { Ledger } from './ledger.js';
import { newModerator } from './moderator.js';
import { seededRandom, shuffled } from './seeded-random.js';
import { findServer } from './servers.js';
import { writeOnce, type Send } from './writer.js';

const SEED = Number(process.env.TEST_SEED ?? 1);
const ROUNDS = Number(process.env.TEST_ROUNDS ?? 2);
const WRITERS = 4;

const adminUrl = testServerUrl('TEST_DATABASE_URL');
const natsServer = findServer('nats-server');

it(
  `loses no acknowledged write and leaves no orphan when posts, comments and the broker are killed (seed ${SEED})`,
  { timeout: ROUNDS * 120_000 },
  async ({ skip }) => {
    if (!adminUrl || !natsServer) return skip('needs TEST_DATABASE_URL and nats-server');
    const cluster = await prepareCluster(adminUrl, natsServer);
    onTestFinished(cluster.remove);
    const { broker, users, posts, comments } = cluster.processes;
    await broker.start();
    await Promise.all([users.start(), posts.start(), comments.start()]);

    const send: Send = (service, query, token) => postQuery(cluster.urls[service], query, token).catch(() => undefined);
    const ledger = new Ledger(await newModerator(cluster.urls.users, cluster.databaseUrl));
    let attempts = 0;
    let writing = true;
    const writers = Array.from({ length: WRITERS }, async (_, index) => {
      const random = seededRandom(SEED * 100 + index);
      for (; writing; attempts++) await writeOnce(send, ledger, random);
    });

    // The points are counted in writes, so a slower machine does the same work between two faults.
    const random = seededRandom(SEED);
    function someWrites(): Promise<void> {
      const target = attempts + 40 + random() * 120;
      return eventually(() => expect(attempts).toBeGreaterThan(target));
    }
    try {
      for (let round = 0; round < ROUNDS; round++) {
        for (const victim of shuffled(random, [posts, comments, broker])) {
          await someWrites();
          await victim.kill();
          await someWrites();
          await victim.start();
        }
      }
    } finally {
      writing = false;
      await Promise.all(writers);
    }

    const database = await openDatabase({ url: cluster.databaseUrl, logger: createLogger('faults') });
    onTestFinished(() => database.close());
    const db = await database.open('audit', []);
    await eventually(async () => expect(await audit(db, ledger)).toEqual([]), 60_000);
    expect(ledger.surprises).toEqual([]);

    const deletedKinds = new Set([...ledger.deleted].map((id) => id.split('_')[0]));
    expect(deletedKinds).toEqual(new Set(['user', 'post', 'comment']));
    expect(await Promise.all([users, posts, comments].map((service) => service.kill('SIGTERM')))).toEqual([0, 0, 0]);
  },
);
