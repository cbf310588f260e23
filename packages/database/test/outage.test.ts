import { connect, createServer } from 'node:net';
import { createLogger } from '@braid/runtime';
import { sql } from 'kysely';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { DatabaseUnavailableError, openDatabase } from '../src/index.js';
import { createScratchDatabase, testServerUrl } from '../src/testing/index.js';

const logger = createLogger('test', { BRAID_LOG_LEVEL: 'silent' });
const serverUrl = testServerUrl('TEST_DATABASE_URL');

/** Stands between the pool and the server, to play a server that restarts or freezes. */
async function startRelay(target) {
  const relay = { refusals: 0, onData: 'pass' };
  const server = createServer((near) => {
    if (relay.refusals > 0 && relay.refusals--) return void near.destroy();
    const far = connect(Number(target.port || 5432), target.hostname);
    for (const socket of [near, far])
      socket.on('error', () => {}).on('close', () => [near, far].map((end) => end.destroy()));
    far.pipe(near);
    far.on('data', () => relay.onReply?.());
    near.on('data', (bytes) => {
      if (relay.onData === 'pass') far.write(bytes);
      if (relay.onData !== 'cut once') return;
      relay.onData = 'pass';
      near.destroy();
    });
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const url = Object.assign(new URL(target), { hostname: '127.0.0.1', port: server.address().port }).href;
  return Object.assign(relay, { url, close: () => server.close() });
}

describe.runIf(serverUrl)('on a PostgreSQL server', () => {
  let scratch, relay, database, db, hasty;
  beforeAll(async () => {
    scratch = await createScratchDatabase(serverUrl);
    relay = await startRelay(new URL(scratch.url));
    database = await openDatabase({ url: relay.url, logger });
    const migrations = [{ name: '001', sql: 'create table notes (n integer)' }];
    db = await database.open('notes', migrations, { keepPlans: true });
    hasty = await database.open('notes', migrations, { keepPlans: true, statementTimeoutMs: 1_000 });
  });
  beforeEach(async () => {
    relay.onData = 'pass';
    await sql`truncate notes`.execute(db);
  });
  afterAll(() => database.close().then(relay.close).then(scratch.drop));

  const write = (runner) => sql`insert into notes values (${1})`.execute(runner);
  const read = async (runner = db) => (await sql`select * from notes where n = ${1}`.execute(runner)).rows;

  it('waits for a server that restarts, with a read or a transaction that found its connection dead', async () => {
    // Its patience is counted on the clock, which a stall of this process would use up.
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
    Object.assign(relay, { onData: 'cut once', refusals: 2 });
    await db.transaction().execute(write);
    Object.assign(relay, { onData: 'cut once', refusals: 2 });
    expect([await read(), relay.refusals]).toEqual([[{ n: 1 }], 0]);
  });

  it('never sends a write again', async () => {
    relay.onData = 'cut once';
    await expect(write(db)).rejects.toThrow(DatabaseUnavailableError);
    expect(await read()).toEqual([]);
  });

  it('ends a statement at its time limit, and undoes its transaction', async () => {
    const slow = hasty.transaction().execute((tx) => write(tx).then(() => sql`select pg_sleep(60)`.execute(tx)));
    await expect(slow).rejects.toThrow(DatabaseUnavailableError);
    expect(await read()).toEqual([]);
  });

  it('gives up on a server that has frozen, and tells those who listen', async () => {
    let lost;
    const losing = new Promise((resolve) => (lost = resolve));
    await database.listen('notes', { hear: () => {}, lost });
    await read(hasty);
    relay.onData = 'drop';
    await expect(read(hasty)).rejects.toThrow(DatabaseUnavailableError);
    expect(await losing).toContain('timeout');
  });

  it('keeps listening when it was too busy to read the reply to a ping', async () => {
    const [hear, lost] = [vi.fn(), vi.fn()];
    onTestFinished(await database.listen('notes', { hear, lost }));
    await new Promise((resolve) => (relay.onReply = resolve));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2_100);
    await sql`notify notes, 'news'`.execute(db);
    await vi.waitFor(() => expect(hear.mock.calls.length + lost.mock.calls.length).toBe(1), 30_000);
    expect([hear.mock.calls, lost.mock.calls]).toEqual([[['news']], []]);
  });

  it('plans a statement once, and again after a migration changes what it returns', async () => {
    await write(db);
    await read();
    const plans = sql`select from pg_prepared_statements where statement like 'select * from notes%' and custom_plans = 0`;
    expect((await plans.execute(db)).rows).toHaveLength(1);
    await database.open('notes', [{ name: '002', sql: 'alter table notes add more integer' }]);
    expect(await read()).toEqual([{ n: 1, more: null }]);
  });
});
