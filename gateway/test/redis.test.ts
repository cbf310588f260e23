import { describe, expect, it } from 'vitest';
import { loadConfig } from '../src/index.js';
import { serve, startSubgraphs } from './support/graph.js';
import { recordingLogger } from './support/log.js';
import {
  eventually,
  PASSWORD,
  startCluster,
  startPrimaryAndReplica,
  startRedis,
  startSentinel,
} from './support/redis-servers.js';
import { REDIS_URL } from './support/redis.js';
import { shop } from './support/shop.js';

const SETTINGS = {
  adminPort: 0,
  cache: { enabled: true },
  rateLimit: { enabled: true, capacity: 100_000, refillPerSecond: 0.001 },
  trustedProxies: ['127.0.0.1'],
};

/** A subgraph whose responses may be cached, and a way to start gateways in front of it. */
async function startShop() {
  const { sdl, subgraphs } = await startSubgraphs(shop().definitions);
  const { products } = subgraphs;
  products.intercept = (_, response, answer) => (response.setHeader('cache-control', 'public, max-age=600'), answer());

  return async function startGateway(redis) {
    const { logger, lines } = recordingLogger();
    const settings = { ...SETTINGS, redis: { timeoutMs: 10_000, ...redis } };
    const { query, post, gateway } = await serve(sdl, settings, { logger });
    const title = async () => (await query('{ product(id: "p1") { title } }')).data.product.title;
    async function metric(name) {
      const text = await (await fetch(`${gateway.adminUrl}/metrics`)).text();
      return Number(new RegExp(`^braid_redis_${name} (\\d+)`, 'm').exec(text)?.[1]);
    }
    return {
      lines,
      title,
      metric,
      becomes: (up) => eventually(async () => expect(await metric('up')).toBe(up)),
      rename: (to) => query(`mutation { rename(id: "p1", title: "${to}") { id } }`),
      warnings: () => lines.filter(({ hint, reason }) => hint ?? reason).map(({ reason, hint }) => `${reason} ${hint}`),
      async isCached() {
        const before = products.requests.length;
        await title();
        return products.requests.length === before;
      },
      async pointsLeft(address) {
        const { headers } = await post({ query: '{ __typename }' }, { 'x-forwarded-for': address });
        return Number(headers.get('ratelimit-remaining'));
      },
    };
  };
}

let addresses = 0;

/** Checks that two gateways have one cache and one set of buckets. */
async function expectSharing(one, two) {
  await eventually(async () => {
    const title = `Title ${++addresses}`;
    await two.rename(title);
    expect([await one.title(), await one.isCached(), await two.isCached()]).toEqual([title, true, true]);
    for (let clients = 0; clients < 8; clients++) {
      const address = `10.0.${++addresses >> 8}.${addresses & 255}`;
      expect([await one.pointsLeft(address), await two.pointsLeft(address)]).toEqual([99_999, 99_998]);
    }
    expect([await one.metric('up'), await two.metric('up')]).toEqual([1, 1]);
  });
}

/** Leaves `replica` with a cached title that its primary has since invalidated, as a lagging replica would be. */
async function loseAnInvalidation(primary, replica, gateway) {
  await eventually(async () => expect(await replica.call('DBSIZE')).toBe(await primary.call('DBSIZE')));
  await replica.call('CONFIG', 'SET', 'masterauth', 'wrong');
  await primary.call('CLIENT', 'KILL', 'TYPE', 'replica');
  await gateway.rename('Newest');
}

async function expectNothingStale(...gateways) {
  await eventually(async () => {
    for (const gateway of gateways) expect.soft(await gateway.title()).toBe('Newest');
    for (const gateway of gateways) expect(await gateway.isCached()).toBe(true);
  });
}

// These start their own servers, where the other tests of Redis run.
describe.skipIf(!REDIS_URL)('Redis Cluster', () => {
  it('is used whole from the URL of one node, and a failover serves nothing stale', async () => {
    const [{ primaries, addReplica }, startGateway] = await Promise.all([startCluster(), startShop()]);
    const one = await startGateway({ url: primaries[0].url });
    const two = await startGateway({ url: primaries[1].url, nodes: [primaries[2].address] });
    await expectSharing(one, two);
    expect(one.lines.map(({ msg }) => msg)).toContainEqual(expect.stringContaining('a node of a Redis Cluster'));
    expect([one.warnings(), await one.metric('errors_total')]).toEqual([[], 0]);

    const keys = await Promise.all(primaries.map((node) => node.call('KEYS', '*')));
    expect(keys.filter((names) => names.some((name) => name.includes('rate:'))).length).toBeGreaterThan(1);
    const primary = primaries[keys.findIndex((names) => names.some((name) => name.endsWith('history')))];
    const replica = await addReplica(primary);
    const three = await startGateway({ url: primary.url });
    await expectSharing(one, three);

    await loseAnInvalidation(primary, replica, two);
    await primary.kill();
    await three.becomes(0);
    await replica.call('CLUSTER', 'FAILOVER', 'TAKEOVER');
    await expectNothingStale(one, two, three);
    await expectSharing(one, three);
  });

  it('serves nothing stale when a replica takes over from a primary that stays up', async () => {
    const [{ primaries, addReplica }, startGateway] = await Promise.all([startCluster(), startShop()]);
    const [one, two] = [await startGateway({ url: primaries[0].url }), await startGateway({ url: primaries[0].url })];
    await expectSharing(one, two);
    const histories = await Promise.all(primaries.map((node) => node.call('KEYS', '*history')));
    const primary = primaries[histories.findIndex((names) => names.length > 0)];
    const replica = await addReplica(primary);

    await loseAnInvalidation(primary, replica, two);
    await replica.call('CLUSTER', 'FAILOVER', 'TAKEOVER');
    await eventually(async () => expect((await primary.call('ROLE'))[0]).toBe('slave'));
    await expectNothingStale(one, two);
    await expectSharing(one, two);
  });
});

describe.skipIf(!REDIS_URL)('Sentinel', () => {
  const through = ({ url }, name = 'main') => ({ url, sentinel: { name, password: 'watch' } });

  it.each(['dies', 'is replaced while it runs'])('is followed when the primary %s', async (fate) => {
    const [{ primary, replica, sentinel }, startGateway] = await Promise.all([startSentinel(), startShop()]);
    const gone = await startRedis();
    await gone.kill();
    const one = await startGateway(through(sentinel));
    const two = await startGateway({ ...through(gone), nodes: [sentinel.address] });
    await expectSharing(one, two);

    await loseAnInvalidation(primary, replica, two);
    await (fate === 'dies' ? primary.kill() : sentinel.call('SENTINEL', 'FAILOVER', 'main'));
    for (const { lines } of [one, two])
      await eventually(() => expect(lines.map(({ msg }) => msg)).toContain('Redis is back'));
    await expectNothingStale(one, two);
    await replica.call('FLUSHALL');
    await expectSharing(one, two);
    expect(await replica.call('EXISTS', 'braid:cache:history')).toBe(1);
  });

  it('is named in the log when its settings are wrong', async () => {
    const [{ sentinel }, startGateway] = await Promise.all([startSentinel(), startShop()]);
    for (const [redis, warning] of [
      [{ url: `redis://:watch@${sentinel.address}` }, 'Set redis.sentinel.name'],
      [through(sentinel, 'other'), 'Check that redis.sentinel.name'],
      [{ url: sentinel.url, sentinel: { name: 'main' } }, 'Check the user name and password'],
    ]) {
      const gateway = await startGateway(redis);
      expect([await gateway.metric('up'), gateway.warnings()]).toEqual([0, [expect.stringContaining(warning)]]);
    }
  });
});

describe.skipIf(!REDIS_URL)('a Redis that fails', () => {
  it('is reported when it is demoted, even with no traffic, and is used again once promoted', async () => {
    const [{ primary, replica }, startGateway] = await Promise.all([startPrimaryAndReplica(), startShop()]);
    const [one, two] = [await startGateway({ url: primary.url }), await startGateway({ url: primary.url })];
    await expectSharing(one, two);

    await replica.call('REPLICAOF', 'NO', 'ONE');
    await primary.call('REPLICAOF', '127.0.0.1', replica.port);
    await one.becomes(0);
    await two.rename('Newest');
    expect([await one.title(), await one.isCached()]).toEqual(['Newest', false]);
    await eventually(async () => expect(await one.metric('errors_total')).toBeGreaterThan(2));
    expect(one.warnings().filter((warning) => /READONLY.*is a replica/.test(warning))).toHaveLength(1);

    await primary.call('REPLICAOF', 'NO', 'ONE');
    await expectNothingStale(one, two);
    await expectSharing(one, two);
  });

  it('serves nothing from the moment that it is demoted', async () => {
    const [redis, gone, startGateway] = await Promise.all([startRedis(), startRedis(), startShop()]);
    await gone.kill();
    const gateway = await startGateway({ url: redis.url });
    await expectSharing(gateway, gateway);
    await redis.call('REPLICAOF', '127.0.0.1', gone.port);
    expect(await gateway.isCached()).toBe(false);
  });

  it('is reported while it is full, on a connection that stays open', async () => {
    const [redis, startGateway] = await Promise.all([startRedis(), startShop()]);
    const gateway = await startGateway({ url: redis.url });
    await redis.call('CONFIG', 'SET', 'maxmemory', 1);
    await gateway.becomes(0);
    expect([await gateway.title(), gateway.warnings()]).toEqual(['Lamp', [expect.stringContaining('Redis is full')]]);
    await redis.call('CONFIG', 'SET', 'maxmemory', 0);
    await gateway.becomes(1);
  });

  it.each([
    ['a wrong password', ':guessed@', 'Check the user name and password'],
    ['no password', '', 'Check the user name and password'],
    ['a user who may not run scripts', `reader:${PASSWORD}@`, 'must be allowed to run scripts'],
  ])('is reported for %s, which is not logged', async (_, credentials, warning) => {
    const redis = await startRedis([`user reader on >${PASSWORD} ~* +@all -@scripting`]);
    const gateway = await (await startShop())({ url: `redis://${credentials}${redis.address}` });
    expect([await gateway.title(), await gateway.metric('up')]).toEqual(['Lamp', 0]);
    expect(gateway.warnings()).toContainEqual(expect.stringContaining(warning));
    expect(JSON.stringify(gateway.lines)).not.toMatch(new RegExp(`guessed|${PASSWORD}`));
  });
});

it('reads the nodes and Sentinel from the environment, and rejects them without a URL', async () => {
  const env = { BRAID_REDIS_NODES: 'a:1, [::1]:2', BRAID_REDIS_SENTINEL_NAME: 'main' };
  const { redis } = await loadConfig({ env });
  expect(redis).toMatchObject({ nodes: ['a:1', '[::1]:2'], sentinel: { name: 'main' } });
  await expect((await startShop())(redis)).rejects.toThrow('need redis.url');
});
