import { openDatabase } from '@braid/database';
import { eventually } from '@braid/kit/testing';
import { createLogger } from '@braid/runtime';
import { sql } from 'kysely';
import { describe, expect, it, onTestFinished } from 'vitest';
import { signUp } from '../support/post-query.js';
import { workspaceProcess } from './cluster.js';
import { freePort } from './killable.js';
import { prepareReplicatedPostgres, type Demotion } from './replicated-postgres.js';
import { findServer, USES_SERVERS } from './servers.js';
import { startUsers } from './users-probe.js';

const initdb = findServer('initdb');
const logger = createLogger('test', { BRAID_LOG_LEVEL: 'silent' });
const ADMIN_TOKEN = 'an-admin-token-for-the-failover-test';

async function startPostgres() {
  const postgres = await prepareReplicatedPostgres(initdb!);
  onTestFinished(postgres.remove);
  await postgres.primary.start();
  await postgres.startStandby();
  return postgres;
}

async function startRegistry(DATABASE_URL: string) {
  const port = String(await freePort());
  const env = { DATABASE_URL, BRAID_ADMIN_PORT: port, BRAID_ADMIN_TOKEN: ADMIN_TOKEN };
  const process = workspaceProcess('packages/registry', env);
  onTestFinished(async () => void (await process.kill()));
  await process.start();

  const origin = `http://127.0.0.1:${port}`;
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json' };
  const write = async (name: string) =>
    (await fetch(`${origin}/api/tokens`, { method: 'POST', headers, body: JSON.stringify({ name, role: 'gateway' }) }))
      .status;
  return { origin, write };
}

describe.runIf(USES_SERVERS && initdb)('when a standby is promoted', { timeout: 180_000 }, () => {
  it.each<Demotion>(['restart as a standby', 'turn read-only'])(
    'a service and the registry follow it, and are not ready meanwhile, if the primary is made to %s',
    async (how) => {
      const postgres = await startPostgres();
      const [users, registry] = await Promise.all([
        startUsers({ DATABASE_URL: postgres.url }),
        startRegistry(postgres.url),
      ]);
      const readiness = () =>
        Promise.all(
          [users, registry].map(async ({ origin }) => {
            const response = await fetch(`${origin}/health/ready`);
            return [response.status, (await response.text()).includes('read-only')];
          }),
        );
      const token = await signUp(users.url, 'ada');
      const oldFeed = await users.followFeed();
      expect(await users.read('ada')).toEqual({ name: 'ada', isPublic: true });

      await postgres.demote(how);
      await eventually(async () => expect(await readiness()).toEqual(Array(2).fill([503, true])));
      await eventually(async () => expect(oldFeed.hasEnded).toBe(true));
      expect((await fetch(`${users.origin}/cache/invalidations`)).status).toBe(503);
      expect(await users.read('ada')).toEqual({ name: 'ada', isPublic: false });
      const [renamed, status] = await Promise.all([users.rename(token, 'Too early'), registry.write('early')]);
      expect([renamed.errors?.[0]?.extensions?.code, status]).toEqual(['SERVICE_UNAVAILABLE', 503]);
      await expect(openDatabase({ url: postgres.url, logger })).rejects.toThrow('is read-only. Point the database URL');

      await postgres.promote();
      await eventually(async () => expect(await readiness()).toEqual(Array(2).fill([200, false])));
      const feed = await eventually(users.followFeed);
      await eventually(async () => expect((await users.rename(token, 'Ada')).errors).toBeUndefined());
      await eventually(async () => expect(await registry.write('late')).toBe(200));
      await eventually(async () => expect(feed.text).toContain('data: ["'));
      await eventually(async () => expect(await users.read('ada')).toEqual({ name: 'Ada', isPublic: true }));
    },
  );

  it('a pool leaves all its connections to the former primary, and stores each write once', async () => {
    const postgres = await startPostgres();
    const database = await openDatabase({ url: postgres.url, logger });
    onTestFinished(() => database.close());
    const db = await database.open('app', [{ name: '001', sql: 'create table notes (n integer)' }]);
    const onEveryConnection = async () => {
      const ask = sql<{ port: number }>`select inet_server_port() as port, pg_sleep(0.2)`;
      const results = await Promise.all(Array.from({ length: 10 }, () => ask.execute(db)));
      return [...new Set(results.map(({ rows }) => rows[0]?.port))];
    };
    const before = await onEveryConnection();

    await postgres.demote('turn read-only');
    await postgres.promote();
    await eventually(() => sql`insert into notes values (${1})`.execute(db));
    await eventually(() => db.transaction().execute((tx) => sql`insert into notes values (${2})`.execute(tx)));

    expect(await onEveryConnection()).not.toContain(before[0]);
    expect((await sql`select n from notes order by n`.execute(db)).rows).toEqual([{ n: 1 }, { n: 2 }]);
  });
});
