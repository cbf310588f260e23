import { describe, expect, it } from 'vitest';
import { reviews, users } from './schemas.js';
import { startRegistry, used } from './test-registry.js';

describe('a rollback', () => {
  it('undoes one publish after another, or returns to a named version', async () => {
    const { admin, supergraph, recordUsage } = await startRegistry();
    await expect(admin.rollback()).rejects.toThrow('Nothing is published yet');
    const served = [];
    for (const each of [users(), reviews(), reviews('stars: Int rank: Int')]) {
      await admin.publish({ subgraphs: [each] });
      served.push(await supergraph());
    }
    await recordUsage({ operations: [used('Ranking', ['User.rank'])] });

    expect(await admin.rollback()).toMatchObject({
      number: 4,
      action: { kind: 'rollback', to: 2 },
      changes: [{ coordinate: 'User.rank', usage: { requests: 1 } }],
    });
    expect(await supergraph()).toBe(served[1]);
    expect(await admin.rollback()).toMatchObject({ number: 5, action: { to: 1 } });
    expect(await supergraph()).toBe(served[0]);

    await expect(admin.rollback()).rejects.toThrow('no earlier publish');
    await expect(admin.rollback(5)).rejects.toThrow('is the current one');
    await expect(admin.rollback(9)).rejects.toThrow('There is no version 9. The latest is 5.');
    await admin.rollback(3);
    expect(await supergraph()).toBe(served[2]);
    expect((await admin.versions(2, 6)).map(({ number }) => number)).toEqual([5, 4]);
  });
});

describe('a subgraph that announces its schema as it starts', () => {
  async function start(port: number, fields: string, earlier?: Awaited<ReturnType<typeof startRegistry>>) {
    const url = `http://127.0.0.1:${port}/graphql`;
    const registry = await startRegistry({ database: earlier?.database, localSubgraphs: { users: url } });
    return { ...registry, url, report: await registry.announce([{ ...users(fields), url }], 'up') };
  }

  it('is published when upgraded, and undoes no rollback or other publish when it is not', async () => {
    const first = await start(1, 'name: String old: Int');
    await first.admin.publish({ subgraphs: [reviews()] });
    await first.recordUsage({ operations: [used('Old', ['User.old'])] });

    const upgraded = await start(2, 'name: String bio: String', first);
    expect(upgraded.report).toMatchObject({ verdict: 'published', version: 3 });
    await upgraded.admin.rollback();

    const restarted = await start(3, 'name: String bio: String', first);
    expect(restarted.report).toMatchObject({ verdict: 'unchanged', version: 4 });
    const sdl = await restarted.supergraph();
    expect(sdl).toContain(`name: "users", url: "${restarted.url}"`);
    expect(sdl).toContain('stars: Int');
    expect(sdl).not.toContain('bio');
  });

  it('tries again at its next start if it did not compose', async () => {
    const first = await start(1, 'name: String');
    await first.admin.publish({ subgraphs: [reviews()] });
    expect((await start(1, 'name: String stars: Int', first)).report.verdict).toBe('invalid');

    await first.admin.publish({ remove: ['reviews'] });
    expect((await start(1, 'name: String stars: Int', first)).report.verdict).toBe('published');
  });
});
