import { randomUUID } from 'node:crypto';
import { openServiceTables, invalidate } from '@braid/kit';
import { eventually, openTestBed } from '@braid/kit/testing';
import { grantRole } from '@braid/users';
import { Redis } from 'ioredis';
import { sql } from 'kysely';
import { expect, onTestFinished } from 'vitest';
import { newAccount, newSession, type Account } from '../support/account.js';
import { SERVICE_NAMES, SERVICES, startGatewayFor, startServices, type ServiceName } from '../support/own-graph.js';
import { startDelayingProxy, type ProxyOptions } from './delaying-proxy.js';

export interface Rig {
  /** Two gateways that share a cache, and reach the services through the proxies. */
  readonly cached: readonly string[];
  /** A gateway that keeps and shares nothing, and reaches the services directly. */
  readonly uncached: string;
  readonly admin: Account;
  /** The cache hits of each gateway for each subgraph. */
  hits(): Promise<number[]>;
  untilCascadesEnd(): Promise<void>;
  /** Resolves once every feed has brought the gateways all that was committed before the call. */
  untilFeedsAreHeard(): Promise<void>;
}

/** It is taken down when the test ends. */
export async function startRig(redisUrl: string, options: ProxyOptions): Promise<Rig> {
  // The promise under test holds while both gateways have Redis, so a stall of this process must not cut one off.
  const redis = { url: redisUrl, keyPrefix: `braid-test-${randomUUID()}:`, timeoutMs: 60_000 };
  onTestFinished(() => removeKeys(redis));
  const bed = await openTestBed();
  onTestFinished(bed.close);
  const urls = await startServices(bed);
  const db = await bed.database.open('audit', []);
  const admin = await newAccount(urls.users);
  await grantRole(bed.database, admin.username, 'admin');

  async function stoppedLater<Part extends { stop(): Promise<void> }>(starting: Promise<Part>): Promise<Part> {
    const part = await starting;
    onTestFinished(part.stop);
    return part;
  }
  const proxy = (name: ServiceName) => stoppedLater(startDelayingProxy(urls[name], options));
  const proxies = { users: await proxy('users'), posts: await proxy('posts'), comments: await proxy('comments') };
  const delayed = { users: proxies.users.url, posts: proxies.posts.url, comments: proxies.comments.url };
  const caching = () => stoppedLater(startGatewayFor(delayed, { adminPort: 0, cache: { enabled: true }, redis }));
  const gateways = [await caching(), await caching()];

  return {
    admin: await newSession(urls.users, admin),
    cached: gateways.map(({ url }) => url),
    uncached: (await stoppedLater(startGatewayFor(urls, { fetch: { shareInFlight: false } }))).url,
    async hits() {
      const pages = await Promise.all(
        gateways.map(async ({ adminUrl }) => (await fetch(`${adminUrl}/metrics`)).text()),
      );
      const hitsIn = (page: string, name: string) =>
        Number(new RegExp(`^braid_cache_hits_total{.*subgraph="${name}".*} (\\d+)`, 'm').exec(page)?.[1] ?? 0);
      return pages.flatMap((page) => SERVICE_NAMES.map((name) => hitsIn(page, name)));
    },
    untilCascadesEnd: () =>
      eventually(async () => {
        const queues = SERVICE_NAMES.flatMap((name) => [`select from ${name}.outbox`, `select from ${name}.inbox`]);
        expect((await sql.raw(queues.join(' union all ')).execute(db)).rows).toEqual([]);
      }),
    async untilFeedsAreHeard() {
      // A feed is in order, so a tag that is invalidated now comes after all the rest.
      const heard = SERVICE_NAMES.map(async (name) => {
        const mark = randomUUID();
        const unheard = proxies[name].feeds();
        await invalidate(await openServiceTables(SERVICES[name], bed.database), [mark]);
        await eventually(() => expect(unheard.every((feed) => !feed.isOpen || feed.passed.includes(mark))).toBe(true));
      });
      await Promise.all(heard);
    },
  };
}

async function removeKeys({ url, keyPrefix }: { url: string; keyPrefix: string }): Promise<void> {
  const client = new Redis(url);
  for await (const keys of client.scanStream({ match: `${keyPrefix}*`, count: 1000 }))
    if (keys.length > 0) await client.unlink(keys);
  client.disconnect();
}
