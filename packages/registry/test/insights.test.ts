import type { Database } from '@braid/database';
import { latencyBucket, RANGES, type OperationQuery } from '@braid/registry-client';
import { sql } from 'kysely';
import { describe, expect, it } from 'vitest';
import type { RegistryOptions } from '../src/index.js';
import { NAME_LIMITS } from '../src/insights/roll-up.js';
import { fetched, measured, times } from './reports.js';
import { users } from './schemas.js';
import { startRegistry, used } from './test-registry.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

async function startWithClock(options: Partial<RegistryOptions> = {}) {
  let time = Date.parse('2030-01-01T12:00:30Z');
  return { ...(await startRegistry({ now: () => new Date(time), ...options })), wait: (ms: number) => (time += ms) };
}

async function rowCounts(database: Database) {
  const { rows } = await sql<{ traffic: number; operations: number; reports: number }>`
    select (select count(*) from traffic)::integer as traffic, (select count(*) from operations)::integer as operations,
      (select count(*) from report_ids)::integer as reports`.execute(await database.open('registry', []));
  return rows[0]!;
}

const sum = (numbers: number[]) => numbers.reduce((all, each) => all + each, 0);

describe('insights', () => {
  it('add up by operation, client, error code and subgraph', async () => {
    const { admin, recordUsage, wait } = await startWithClock();
    const ios = { name: 'ios', version: '2' };
    const subgraphs = [fetched('users', [10, 20]), fetched('posts', [90], ['DOWN'])];
    await recordUsage({ operations: [measured('A', [25, 25, 120], { failures: ['DOWN'], subgraphs })] });
    wait(2 * MINUTE);
    await recordUsage({
      operations: [
        measured('A', [25], { client: ios, failures: ['FORBIDDEN'] }),
        measured('B', [4], { subgraphs: [fetched('users', [90], ['DOWN'])], failures: ['DOWN'] }),
      ],
    });

    for (const range of RANGES) {
      expect(await admin.insights(range)).toMatchObject({
        totals: { requests: 5, unmeasured: 0, errors: 3, errorRate: 0.6, p50: 25, p95: 125, p99: 125 },
        errorCodes: [
          { code: 'DOWN', count: 2 },
          { code: 'FORBIDDEN', count: 1 },
        ],
        subgraphs: [
          { name: 'users', fetches: 3, errors: 1, durationMs: 120, timeShare: 120 / 210 },
          { name: 'posts', fetches: 1, errors: 1, durationMs: 90, timeShare: 90 / 210 },
        ],
      });
      expect(await admin.operationInsights('id-A', range)).toMatchObject({
        name: 'A',
        kind: 'query',
        text: 'query A { me { id } }',
        totals: { requests: 4, errors: 2 },
        clients: [
          { name: 'web', version: null, isOverflow: false, requests: 3, errors: 1 },
          { ...ios, requests: 1, errors: 1 },
        ],
        subgraphs: [
          { name: 'posts', timeShare: 0.75 },
          { name: 'users', timeShare: 0.25 },
        ],
      });
      expect(await admin.subgraphInsights('users', range)).toMatchObject({
        totals: { requests: 3, errors: 1, p99: 85 },
        errorCodes: [{ code: 'DOWN', count: 1 }],
        operations: [
          { name: 'B', requests: 1, fetches: 1, errors: 1, durationMs: 90, timeShare: 0.75 },
          { name: 'A', requests: 4, fetches: 2, errors: 0, durationMs: 30, timeShare: 0.25 },
        ],
        more: 0,
      });
    }
    const { series, from, stepMs } = await admin.insights('hour');
    expect([from, stepMs, series.length]).toEqual(['2030-01-01T11:00:00.000Z', MINUTE, 63]);
    expect(series.slice(-3)).toMatchObject([
      { at: '2030-01-01T12:00:00.000Z', requests: 3 },
      { requests: 0, errorRate: null, p50: null },
      { at: '2030-01-01T12:02:00.000Z', requests: 2, errorRate: 1 },
    ]);
    await expect(admin.operationInsights('nothing', 'day')).rejects.toMatchObject({ status: 404 });
  });

  it('put each percentile in the bucket of the true one', async () => {
    const { admin, recordUsage } = await startWithClock();
    const samples = [1, 2, 19, 20, 100, 101, 997].map((count) =>
      times(count, (at) => 1.13 ** ((at * 37 + count) % 89)),
    );
    await recordUsage({ operations: samples.map((durations, at) => measured(`O${at}`, durations)) });

    for (const [at, durations] of samples.entries()) {
      const { p50, p95, p99 } = (await admin.operationInsights(`id-O${at}`, 'hour')).totals;
      const sorted = durations.toSorted((a, b) => a - b);
      const exact = [50, 95, 99].map((percent) => sorted[Math.ceil((sorted.length * percent) / 100) - 1]!);
      expect([p50!, p95!, p99!].map(latencyBucket)).toEqual(exact.map(latencyBucket));
    }
  });

  it("count an older gateway's requests, but not as healthy or quick ones", async () => {
    const { admin, recordUsage } = await startWithClock();
    await recordUsage({
      operations: [used('Old', ['Query.me'], 98), measured('New', [400, 400], { failures: ['X'] })],
    });

    expect((await admin.insights('day')).totals).toMatchObject({
      requests: 100,
      unmeasured: 98,
      errorRate: 0.5,
      p50: 350,
    });
    expect(await admin.operationInsights('id-Old', 'day')).toMatchObject({
      kind: null,
      text: null,
      totals: { requests: 98, unmeasured: 98, errors: 0, errorRate: null, p50: null, p95: null, p99: null },
    });
  });

  it('add the later errors and fetches of a request, and do not count it again', async () => {
    const { admin, recordUsage } = await startWithClock();
    await recordUsage({ operations: [measured('Live', [3])] });
    const later = measured('Live', [], { failures: ['GONE'], subgraphs: [fetched('users', [5])] });
    await recordUsage({ operations: [], continued: [later] });

    expect(await admin.operationInsights('id-Live', 'hour')).toMatchObject({
      totals: { requests: 1, errors: 1 },
      subgraphs: [{ name: 'users', fetches: 1 }],
    });
    expect((await admin.usage('Query.me')).requests).toBe(1);
  });

  it('sort, search and page the operations', async () => {
    const { admin, recordUsage } = await startWithClock();
    await recordUsage({
      operations: [
        measured('Busy', [1, 1, 1, 1], { failures: ['X', 'X'] }),
        measured('slow', [900, 900]),
        measured('Failing', [8], { failures: ['X'] }),
        used('Old', ['Query.me'], 3),
      ],
    });
    const names = async (query: Partial<OperationQuery>) =>
      (await admin.operations({ range: 'hour', ...query })).operations.map(({ name }) => name).join(' ');

    expect(await names({})).toBe('Busy Old slow Failing');
    expect(await names({ sort: 'p95' })).toBe('slow Failing Busy Old');
    expect(await names({ sort: 'p95', order: 'asc' })).toBe('Busy Failing slow Old');
    expect(await names({ sort: 'errorRate' })).toBe('Failing Busy slow Old');
    expect(await names({ sort: 'name', order: 'asc', offset: 1, limit: 2 })).toBe('Failing Old');
    expect(await names({ search: 'SL' })).toBe('slow');
    expect(await names({ search: '%' })).toBe('');
    expect(await admin.operations({ range: 'hour', limit: 1 })).toMatchObject({ total: 4, overflow: null });
    await expect(names({ sort: 'id' as never })).rejects.toMatchObject({ status: 400 });
  });

  it('mark the versions that were published in the range', async () => {
    let ahead = 0;
    const { admin } = await startRegistry({ now: () => new Date(Date.now() + ahead) });
    await admin.publish({ subgraphs: [users()] });
    ahead = 2 * HOUR;

    expect((await admin.insights('hour')).versions).toEqual([]);
    expect((await admin.insights('day')).versions).toMatchObject([{ number: 1, action: { published: ['users'] } }]);
  });

  it('count each report once, however often and through whichever replica it comes', async () => {
    const first = await startWithClock();
    const replicas = [first, await startWithClock({ database: first.database })];
    const reports = times(20, (at) => ({
      id: `r${at}`,
      operations: [measured('A', [5]), measured(`B${at % 3}`, [5])],
    }));
    const sendAll = () => Promise.all(replicas.flatMap(({ recordUsage }) => [...reports, ...reports].map(recordUsage)));
    await sendAll();
    await sendAll();

    expect((await first.admin.insights('week')).totals.requests).toBe(40);
    expect((await first.admin.operationInsights('id-A', 'hour')).totals.requests).toBe(20);
    expect((await first.admin.usage('Query.me')).requests).toBe(40);
  });

  it('count nothing of a report that fails half way, and all of its retry', async () => {
    const { admin, recordUsage, database } = await startWithClock();
    const db = await database.open('registry', []);
    const report = { id: 'r', operations: [measured('A', [5])] };
    await sql`alter table traffic add constraint broken check (requests = 0)`.execute(db);
    await expect(recordUsage(report)).rejects.toThrow('broken');
    await sql`alter table traffic drop constraint broken`.execute(db);
    await recordUsage(report);

    expect((await admin.insights('hour')).totals.requests).toBe(1);
    expect((await admin.usage('Query.me')).requests).toBe(1);
  });

  it('reject a report that does not add up, and keep one with text that cannot be stored', async () => {
    const { admin, send } = await startWithClock();
    const post = (entry: object) => send('/usage', { method: 'POST', body: JSON.stringify({ operations: [entry] }) });
    for (const entry of [
      measured('A', [1], { failures: ['X', 'X'] }),
      measured('A', [1, 1], { count: 1 }),
      measured('A', [1], { subgraphs: [{ ...fetched('users', [1]), errors: 2 }] }),
    ]) {
      expect(await (await post(entry)).json()).toEqual({ error: expect.stringContaining('more errors or timings') });
    }
    await post(measured('A', [1], { text: '{ a }\0', cost: Infinity, failures: ['\0"{,}\\'] }));
    await post(measured('B', [1], { text: `{ ${'a'.repeat(64_000)} }`, failures: ['NULL'] }));

    expect((await admin.insights('hour')).errorCodes.map(({ code }) => code)).toEqual(['"{,}\\', 'NULL']);
    for (const id of ['id-A', 'id-B']) expect((await admin.operationInsights(id, 'hour')).text).toBeNull();
  });
});

describe('the store of insights', () => {
  it('keeps each range for its length, and a text for a week after it was last sent', async () => {
    const { admin, recordUsage, wait, database } = await startWithClock();
    const totals = () => Promise.all(RANGES.map(async (range) => (await admin.insights(range)).totals.requests));
    await recordUsage({ id: 'r', operations: [measured('Once', [5]), measured('Kept', [5])] });

    for (const [ms, expected] of [
      [HOUR, [2, 2, 2]],
      [5 * MINUTE, [0, 2, 2]],
      [25 * HOUR, [0, 0, 2]],
    ] as const) {
      wait(ms);
      await recordUsage({ operations: [] });
      expect(await totals()).toEqual(expected);
    }
    await recordUsage({ operations: [measured('Kept', [5], { text: undefined })] });
    expect((await admin.operationInsights('id-Kept', 'week')).text).toContain('query Kept');

    wait(7 * DAY);
    await recordUsage({ operations: [] });
    expect(await totals()).toEqual([0, 0, 1]);
    expect((await admin.operationInsights('id-Kept', 'week')).text).toBeNull();
    expect(await rowCounts(database)).toEqual({ traffic: 2, operations: 1, reports: 0 });
  });

  it('counts a flood of operations together, and makes room for new ones once it has passed', async () => {
    const operationLimits = { operations: 20, textBytes: 10_000 };
    const { admin, recordUsage, wait, database } = await startWithClock({ operationLimits });
    const table = () => admin.operations({ range: 'week' });
    await recordUsage({ operations: [measured('Real', [5, 5, 5])] });
    await recordUsage({ operations: times(500, (at) => measured(`F${at}`, [800], { failures: ['X'] })) });
    await recordUsage({ operations: [measured('overflow', [800], { id: 'overflow' })] });

    expect(await table()).toMatchObject({ total: 20, overflow: { requests: 482, errors: 481 } });
    expect(latencyBucket((await table()).overflow!.p50!)).toBe(latencyBucket(800));
    expect(await rowCounts(database)).toMatchObject({ traffic: 3 * 21, operations: 20 });

    wait(15 * MINUTE);
    await recordUsage({ operations: [measured('Next', [5, 5])] });
    const { operations, overflow } = await table();
    expect(operations.slice(0, 2).map(({ name }) => name)).toEqual(['Real', 'Next']);
    expect(sum(operations.map(({ requests }) => requests)) + overflow!.requests).toBe(506);
    expect((await admin.insights('week')).totals).toMatchObject({ requests: 506, errors: 500 });
  });

  it("gives the room for texts to the busiest operations' texts", async () => {
    const { admin, recordUsage, wait } = await startWithClock({ operationLimits: { operations: 99, textBytes: 1000 } });
    const hasText = async (name: string) => (await admin.operationInsights(`id-${name}`, 'day')).text !== null;
    const sized = (name: string, bytes: number, count: number) =>
      measured(
        name,
        times(count, () => 1),
        { text: 'x'.repeat(bytes) },
      );
    await recordUsage({ operations: [sized('Busy', 500, 9), sized('Rare', 480, 1), sized('New', 600, 1)] });
    wait(MINUTE);
    await recordUsage({ operations: [sized('Other', 300, 5)] });

    expect(await Promise.all(['Busy', 'Rare', 'New', 'Other'].map(hasText))).toEqual([true, false, false, true]);
  });

  it('counts a flood of clients, error codes and subgraphs together, with exact sums', async () => {
    const { admin, recordUsage, database } = await startWithClock();
    for (const round of [0, 1]) {
      const operations = times(400, (at) => `${round}x${at}`).map((name) =>
        measured('A', [5], {
          client: { name, version: name },
          failures: [name],
          subgraphs: [fetched(`s${name}`, [2], [name])],
        }),
      );
      await recordUsage({ operations });
    }

    const [graph, operation] = [await admin.insights('hour'), await admin.operationInsights('id-A', 'hour')];
    for (const [{ errorCodes, subgraphs }, limits] of [
      [graph, NAME_LIMITS.graph],
      [operation, NAME_LIMITS.operation],
    ] as const) {
      expect([errorCodes.length, subgraphs.length]).toEqual([limits.codes + 1, limits.subgraphs + 1]);
      expect([errorCodes[0]!.code, subgraphs[0]!.name]).toEqual([null, null]);
      expect([sum(errorCodes.map(({ count }) => count)), sum(subgraphs.map(({ fetches }) => fetches))]).toEqual([
        800, 800,
      ]);
    }
    expect(operation.clients).toHaveLength(NAME_LIMITS.operation.clients + 1);
    expect(operation.clients[0]).toMatchObject({ isOverflow: true, requests: 800 - NAME_LIMITS.operation.clients });
    expect((await rowCounts(database)).traffic).toBe(3 * (2 + NAME_LIMITS.graph.subgraphs));
  });
});
