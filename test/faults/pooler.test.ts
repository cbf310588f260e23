import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { notify, openDatabase } from '@braid/database';
import { createScratchDatabase, testServerUrl } from '@braid/database/testing';
import { eventually } from '@braid/kit/testing';
import { createLogger } from '@braid/runtime';
import { sql } from 'kysely';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { braid, braidUp } from '../support/braid-process.js';
import { postQuery, signUp } from '../support/post-query.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { freePort, type Killable } from './killable.js';
import { findServer, pgbouncerProcess, runSql } from './servers.js';
import { startUsers } from './users-probe.js';

const adminUrl = testServerUrl('TEST_DATABASE_URL');
const pgbouncer = findServer('pgbouncer');
const logger = createLogger('test', { BRAID_LOG_LEVEL: 'silent' });
const notes = [{ name: '001', sql: 'create table notes (n integer primary key)' }];

describe.runIf(adminUrl && pgbouncer)('behind PgBouncer', { timeout: 120_000 }, () => {
  let directUrl: string, folder: string, port: number, pooler: Killable;
  const through = (name: string) => `postgres://anyone@127.0.0.1:${port}/${name}`;

  beforeAll(async () => {
    const [scratch, files] = [await createScratchDatabase(adminUrl!), await scratchFolder()];
    [directUrl, folder, port] = [scratch.url, files.path, await freePort()];
    const { hostname, port: serverPort, username, password, pathname } = new URL(directUrl);
    const login = `user=${username}${password && ` password=${decodeURIComponent(password)}`}`;
    const target = `host=${hostname} port=${serverPort || 5432} dbname=${pathname.slice(1)} ${login}`;
    pooler = await pgbouncerProcess(pgbouncer!, port, folder, {
      transaction: `${target} pool_mode=transaction pool_size=2`,
      session: `${target} pool_mode=session`,
      statement: `${target} pool_mode=statement`,
    });
    await pooler.start();
    return () => pooler.kill().then(scratch.drop).then(files.remove);
  });

  async function open(url: string, direct?: string) {
    const database = await openDatabase({ url, directUrl: direct, logger });
    onTestFinished(() => database.close());
    return database;
  }

  it('keeps schemas apart on shared server connections, and leaves no setting or statement on them', async () => {
    const database = await open(through('transaction'));
    const options = { keepPlans: true, statementTimeoutMs: 20_000 };
    const handles = [await database.open('even', notes, options), await database.open('odd', notes, options)];
    await Promise.all(
      Array.from({ length: 40 }, (_, n) => {
        const [db, insert] = [handles[n % 2]!, sql`insert into notes values (${n})`];
        return n % 4 < 2 ? insert.execute(db) : db.transaction().execute((tx) => insert.execute(tx));
      }),
    );
    await expect(sql`insert into notes values (${0})`.execute(handles[0]!)).rejects.toThrow('duplicate key');

    const summary = sql`select n % ${2} as parity, count(*)::int, current_setting('statement_timeout') as timeout
      from notes group by 1`;
    expect(await Promise.all(handles.map(async (db) => (await summary.execute(db)).rows))).toEqual([
      [{ parity: 0, count: 20, timeout: '20s' }],
      [{ parity: 1, count: 20, timeout: '20s' }],
    ]);
    const left = 'select current_schema() as schema, (select count(*)::int from pg_prepared_statements) as plans';
    expect(await runSql(through('transaction'), left)).toEqual([{ schema: 'public', plans: 0 }]);
  });

  it('runs the whole stack in transaction mode', async () => {
    const env = { DATABASE_URL: through('transaction'), DIRECT_DATABASE_URL: directUrl };
    const { url, stop } = await braidUp([], { cwd: folder, env });
    onTestFinished(async () => void (await stop()));
    const token = await signUp(url, 'edsger');
    const write = 'mutation { createPost(input: { title: "Pooled", body: "b" }) { post { commentCount } } }';
    expect(await postQuery(url, write, token)).toEqual({ data: { createPost: { post: { commentCount: 0 } } } });
    expect(await postQuery(url, '{ posts(first: 5) { nodes { title author { name } } } }')).toEqual({
      data: { posts: { nodes: [{ title: 'Pooled', author: { name: 'edsger' } }] } },
    });
  });

  it('runs a service in transaction mode, with a feed that hears by the direct URL', async () => {
    const users = await startUsers({ DATABASE_URL: through('transaction'), DIRECT_DATABASE_URL: directUrl });
    const token = await signUp(users.url, 'ada');
    const feed = await eventually(users.followFeed);
    await users.rename(token, 'Ada');
    await eventually(async () => expect(feed.text).toContain('data: ["'));
    expect(await users.read('ada')).toEqual({ name: 'Ada', isPublic: true });
  });

  it('runs a service without the direct URL, which then says why nothing is cached', async () => {
    const users = await startUsers({ DATABASE_URL: through('transaction') });
    await signUp(users.url, 'grace');
    expect(users.process.log).toMatch(/nothing will be cached.*PgBouncer.*DIRECT_DATABASE_URL/);
    expect(await users.read('grace')).toEqual({ name: 'grace', isPublic: false });
    expect((await fetch(`${users.origin}/cache/invalidations`)).status).toBe(503);
  });

  it('exports by the direct URL, and names the pooler without it', async () => {
    const env = { DATABASE_URL: through('transaction') };
    const refused = await braid(['export', 'backup.jsonl'], { cwd: folder, env });
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringMatching(/PgBouncer.*DIRECT_DATABASE_URL/s) });

    const direct = { ...env, DIRECT_DATABASE_URL: directUrl };
    expect(await braid(['export', 'backup.jsonl'], { cwd: folder, env: direct })).toMatchObject({ status: 0 });
    expect(await readFile(join(folder, 'backup.jsonl'), 'utf8')).toContain('"sha256"');
  });

  it('listens and keeps plans in session mode', async () => {
    const database = await open(through('session'));
    const db = await database.open('steady', notes, { keepPlans: true });
    const hear = vi.fn();
    onTestFinished(await database.listen('steady', { hear, lost: () => {} }));
    await notify(db, ['news']);
    await eventually(async () => expect(hear.mock.calls).toEqual([['news']]));
    expect((await sql`select from pg_prepared_statements`.execute(db)).rows).toHaveLength(1);
  });

  it('stops at statement mode, and at a direct URL that is pooled or is another database', async () => {
    await Promise.all([
      expect(open(through('statement'))).rejects.toThrow("Set PgBouncer's pool_mode to transaction or session"),
      expect(open(through('transaction'), through('transaction'))).rejects.toThrow(/did not arrive.*PgBouncer/),
      expect(open(through('transaction'), adminUrl)).rejects.toThrow('must name the same database'),
    ]);
  });

  it('tells a listener when it can no longer prove that it hears what is written', async () => {
    const database = await open(through('transaction'), directUrl);
    const lost = vi.fn();
    onTestFinished(await database.listen('deaf', { hear: () => {}, lost }));
    pooler.freeze();
    onTestFinished(() => pooler.thaw());
    await eventually(async () => expect(lost).toHaveBeenCalledOnce());
  });
});
