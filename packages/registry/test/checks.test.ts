import type { ComparePlans, PlanComparison, PlanComparisonInput } from '@braid/registry-client';
import { describe, expect, it } from 'vitest';
import { addCheck, findCheck, listChecks } from '../src/store/checks.js';
import type { Tables } from '../src/store/tables.js';
import { measured } from './reports.js';
import { reviews, users } from './schemas.js';
import { startRegistry, used } from './test-registry.js';

const change = { subgraphs: [reviews()] };

// The planner belongs to the gateway, so the real comparison is tested in test/checks.
async function startWith(comparePlans: ComparePlans | undefined) {
  const registry = await startRegistry({ comparePlans });
  await registry.admin.publish({ subgraphs: [users()] });
  await registry.recordUsage({
    limits: { cost: 1000, listSize: 20 },
    operations: [
      measured('Rare', [1], { cost: 900 }),
      measured('Rare', [1], { cost: 40 }),
      measured('FrontPage', [], { count: 1_234_567 }),
      measured('Stale', [1]),
      measured('Withheld', [1, 1], { text: undefined }),
      used('Old', ['Query.me'], 5),
      measured('Invalid', [1], { text: undefined, kind: undefined, coordinates: [] }),
      measured('overflow', [], { id: 'overflow', count: 7 }),
    ],
  });
  return registry;
}

describe('a check of plans', () => {
  it('weights findings by traffic, fails on the breaking ones, and counts what it could not check', async () => {
    const inputs: PlanComparisonInput[] = [];
    const slower = { id: 'id-FrontPage', kind: 'slower', before: 2, after: 4 } as const;
    let changes: PlanComparison['changes'] = [{ id: 'id-Rare', kind: 'slower', before: 1, after: 2 }, slower];
    const { admin } = await startWith(async (input) => (inputs.push(input), { changes, skipped: ['id-Stale'] }));

    expect(await admin.check(change)).toMatchObject({
      verdict: 'passed',
      plans: {
        findings: [
          {
            severity: 'dangerous',
            message: 'FrontPage, 1.2 million requests this week: 2 sequential fetches become 4',
          },
          { severity: 'dangerous', message: 'Rare, 2 requests this week: 1 sequential fetch becomes 2' },
        ],
        checked: { operations: 2, requests: 1_234_569 },
        unchecked: {
          withoutText: { operations: 2, requests: 7 },
          skipped: { operations: 1, requests: 1 },
          overflowRequests: 7,
        },
      },
    });
    expect(inputs).toMatchObject([
      {
        before: expect.not.stringContaining('stars'),
        after: expect.stringContaining('stars'),
        operations: [{ name: 'FrontPage' }, { cost: 900, limits: { cost: 1000, listSize: 20 } }, { cost: null }],
      },
    ]);

    for (const [breaking, message] of [
      [
        { kind: 'too-costly', before: 900, after: 1800, limit: 1000 },
        'cost of 900 becomes 1,800, over the limit of 1,000',
      ],
      [{ kind: 'unplannable', reason: 'No key.' }, 'can no longer be planned. No key.'],
    ] as const) {
      changes = [slower, { id: 'id-Rare', ...breaking }];
      expect(await admin.publish(change)).toMatchObject({
        verdict: 'breaking',
        plans: { findings: [{ severity: 'breaking', message: expect.stringContaining(message) }, { kind: 'slower' }] },
      });
    }
    expect(await admin.publish({ ...change, force: true })).toMatchObject({ verdict: 'published', version: 2 });
  });

  it('leaves out an operation that was never admitted, which insights still list', async () => {
    const planned: string[] = [];
    const { admin, recordUsage } = await startRegistry({
      comparePlans: async ({ operations }) => {
        planned.push(...operations.map(({ id }) => id));
        return { changes: [], skipped: [] };
      },
    });
    await admin.publish({ subgraphs: [users()] });
    const refused = (name: string) => measured(name, [1], { coordinates: [], failures: ['RATE_LIMITED'] });
    await recordUsage({ operations: [refused('Never'), measured('Free', [1], { cost: 0, coordinates: [] })] });
    await recordUsage({ operations: [refused('Never'), refused('Free')] });

    expect((await admin.check(change)).plans).toMatchObject({ unchecked: { overflowRequests: 0 } });
    expect(planned).toEqual(['id-Free']);
    expect(JSON.stringify(await admin.operations({ range: 'week' }))).toContain('id-Never');
  });

  it('never passes in silence when it cannot plan', async () => {
    const { admin, database } = await startWith(() => Promise.reject(new Error('The planner is broken on purpose.')));
    const withoutPlanner = await startRegistry({ database });

    expect((await withoutPlanner.admin.check(change)).warnings).toEqual([expect.stringContaining('has no planner')]);
    await expect(admin.publish(change)).rejects.toMatchObject({ status: 503 });
    expect(await admin.publish({ ...change, force: true })).toMatchObject({
      verdict: 'published',
      warnings: [expect.stringContaining('could not be compared')],
    });
  });
});

describe('checks', () => {
  it('are kept with their context, results and schemas', async () => {
    const { admin, clientFor } = await startRegistry();
    const team = await clientFor('users-ci', { role: 'team', subgraph: 'users' });
    const context = { author: 'Zoë <zoe@example.com>', commit: '1a2b3c', link: 'https://example.com/pull/7' };
    await admin.publish({ subgraphs: [users()] });
    await admin.publish({ subgraphs: [users()] });
    const result = await team.check({ subgraphs: [users('bio: String')], context });
    await admin.check({ subgraphs: [reviews('name: String')] });

    expect(await team.checkDetail(result.id!)).toEqual({
      id: 2,
      createdAt: expect.any(String),
      kind: 'check',
      token: 'users-ci',
      ...context,
      verdict: 'passed',
      baseVersion: 1,
      subgraphs: ['users'],
      removed: [],
      counts: { breaking: 1, dangerous: 0, safe: 1, problems: 0 },
      result,
      schemas: [{ subgraph: 'users', before: users().sdl, after: users('bio: String').sdl }],
    });
    expect((await team.checks(10)).map(({ verdict }) => verdict)).toEqual(['invalid', 'passed', 'published']);
    expect(await team.checks(1, 2)).toMatchObject([{ id: 1, kind: 'publish', baseVersion: null }]);
    await expect(team.checkDetail(9)).rejects.toMatchObject({ status: 404 });
  });

  it('take only a web link, and only one line for an author', async () => {
    const { admin } = await startRegistry();
    for (const [context, message] of [
      [{ link: 'javascript:alert(1)' }, 'http or https'],
      [{ link: 'https://me:secret@example.com/' }, 'no user name'],
      [{ author: 'a\nb' }, 'one line'],
      [{ commit: 'a'.repeat(201) }, 'at most 200'],
    ] as const) {
      await expect(admin.check({ subgraphs: [users()], context })).rejects.toThrow(message);
    }
  });

  it('are limited in length and in number', async () => {
    const { admin, database } = await startRegistry();
    await admin.publish({ subgraphs: [users()] });
    const fields = Array.from({ length: 310 }, (_, at) => `f${at}: Int`).join(' ');
    const { id, changes } = await admin.check({ subgraphs: [reviews(fields)] });
    const { result, counts } = await admin.checkDetail(id!);
    expect([changes.length, counts.safe, result.changes.length]).toEqual([310, 310, 300]);
    expect(result.warnings).toEqual([expect.stringContaining('10 of its lines')]);

    const db = await database.open<Tables>('registry', []);
    await addCheck(db, (await findCheck(db, 1))!, 2);
    expect(await listChecks(db, 10, undefined)).toHaveLength(2);
    expect(await findCheck(db, 1)).toBeUndefined();
  });
});
