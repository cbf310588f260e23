import { sql } from 'kysely';
import { describe, expect, it } from 'vitest';
import { MAX_ROWS_PER_DAY, MAX_ROWS_WITH_OVERFLOW } from '../src/usage/usage-log.js';
import { reviews, users } from './schemas.js';
import { startRegistry, used } from './test-registry.js';

describe('usage', () => {
  it('adds up by operation and client, and counts for 7 days', async () => {
    let now = new Date('2030-01-01T12:00:00Z');
    const { admin, recordUsage } = await startRegistry({ now: () => now });
    await recordUsage({ operations: [used('A', ['T.a'], 2), used('A', ['T.a'], 3), used('A', ['T.a'], 1, 'ios')] });
    now = new Date('2030-01-03T12:00:00Z');
    await recordUsage({ operations: [used('A', ['T.a', 'E.VALUE'], 10)] });

    now = new Date('2030-01-08T11:59:00Z');
    expect(await admin.usage('T.a')).toEqual({
      requests: 16,
      more: 0,
      operations: [
        {
          id: 'id-A',
          name: 'A',
          client: { name: 'web', version: null },
          requests: 15,
          lastSeen: '2030-01-03T12:00:00.000Z',
        },
        {
          id: 'id-A',
          name: 'A',
          client: { name: 'ios', version: null },
          requests: 1,
          lastSeen: '2030-01-01T12:00:00.000Z',
        },
      ],
    });
    now = new Date('2030-01-08T12:01:00Z');
    expect((await admin.usage('T.a')).requests).toBe(10);
    now = new Date('2030-01-10T12:01:00Z');
    expect(await admin.usage('T.a')).toEqual({ requests: 0, operations: [], more: 0 });
  });

  it("keeps clients' text short and printable", async () => {
    const { admin, send } = await startRegistry();
    const client = { name: 'a\0\u001b[2J\u202eb\ud800', version: 'v'.repeat(500) };
    const body = JSON.stringify({ operations: [{ ...used('A', ['T.a', 'E.\0']), client }] });

    expect((await send('/usage', { method: 'POST', body })).status).toBe(204);
    expect((await admin.usage('T.a')).operations).toMatchObject([
      { client: { name: 'a[2Jb', version: 'v'.repeat(100) } },
    ]);
  });

  it('stays bounded under a flood of operations, and still sees each field that is used', async () => {
    const { admin, recordUsage } = await startRegistry({ now: () => new Date(2030, 0) });
    await recordUsage({
      operations: Array.from({ length: MAX_ROWS_PER_DAY + 50 }, (_, at) => used(`O${at}`, ['T.a'])),
    });
    await recordUsage({ operations: [used('Late', ['T.b'], 4), used('O1', ['T.a'], 99)] });

    const flooded = await admin.usage('T.a');
    expect(flooded.requests).toBe(MAX_ROWS_PER_DAY + 50 + 99);
    expect(flooded.operations.length + flooded.more).toBe(MAX_ROWS_PER_DAY + 1);
    expect(flooded.operations[0]).toMatchObject({ name: 'O1', requests: 100 });
    expect((await admin.usage('T.b')).operations).toMatchObject([{ id: '', name: null, requests: 4 }]);
  });

  it('stays bounded under a flood of coordinates, and then takes every field to be in use', async () => {
    const { admin, recordUsage, database } = await startRegistry({ now: () => new Date(2030, 0) });
    const db = await database.open('registry', []);
    await recordUsage({ operations: [used('A', ['T.a'])] });
    await sql`insert into usage (day, key, operation_id, coordinates, requests, last_seen)
      select day, n, '', array['T.f' || n], 1, last_seen
      from usage, generate_series(2, ${sql.lit(MAX_ROWS_WITH_OVERFLOW)}) as n`.execute(db);
    expect((await admin.usage('T.b')).requests).toBe(0);
    await recordUsage({ operations: [used('B', ['T.b'], 2), used('C', ['T.c'], 3)] });

    expect((await admin.usage('T.b')).requests).toBe(5);
    const { rows } = await sql`select count(*)::integer from usage`.execute(db);
    expect(rows).toEqual([{ count: MAX_ROWS_WITH_OVERFLOW + 1 }]);
  });

  it('is listed by field, the deprecated first and then the busiest', async () => {
    const { admin, recordUsage } = await startRegistry();
    await admin.publish({ subgraphs: [users(), reviews('stars(of: Int): Int @deprecated(reason: "Old")')] });
    await recordUsage({ operations: [used('A', ['User.name', 'Query.me'], 5), used('B', ['Query.me', 'User.id'], 2)] });

    expect((await admin.fields()).map(({ coordinate, owners, requests }) => [coordinate, owners, requests])).toEqual([
      ['User.stars', ['reviews'], 0],
      ['Query.me', ['users'], 7],
      ['User.name', ['users'], 5],
      ['User.id', ['reviews', 'users'], 2],
      ['User.stars(of:)', ['reviews'], 0],
    ]);
  });
});
