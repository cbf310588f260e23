import { describe, expect, it } from 'vitest';
import { reviews, subgraph, users } from './schemas.js';
import { startRegistry, used } from './test-registry.js';

describe('publishing', () => {
  it('serves nothing, then each new supergraph under a new tag', async () => {
    const { admin, send } = await startRegistry();
    expect((await send('/supergraph')).status).toBe(404);

    expect(await admin.publish({ subgraphs: [users()] })).toMatchObject({ verdict: 'published', version: 1 });
    const headers = { 'if-none-match': (await send('/supergraph')).headers.get('etag')! };
    expect(await admin.publish({ subgraphs: [users()] })).toMatchObject({ verdict: 'unchanged', version: 1 });
    expect(await admin.check({ subgraphs: [{ ...reviews(), url: undefined }] })).toMatchObject({ verdict: 'passed' });
    expect((await send('/supergraph', { headers })).status).toBe(304);

    await admin.publish({ subgraphs: [reviews()] });
    expect(await (await send('/supergraph', { headers })).text()).toContain('stars: Int @join__field(graph: REVIEWS)');
    expect(await admin.version(2)).toEqual({
      number: 2,
      createdAt: expect.any(String),
      author: 'admin',
      action: { kind: 'publish', published: ['reviews'], removed: [] },
      changes: [{ severity: 'safe', coordinate: 'User.stars', message: expect.stringContaining('stars') }],
      schemas: [{ subgraph: 'reviews', before: null, after: reviews().sdl }],
    });
  });

  it('refuses to break what is in use, unless forced, and lets the unused go', async () => {
    const { admin, recordUsage } = await startRegistry();
    await admin.publish({ subgraphs: [users(), reviews('stars: Int rank: Int')] });
    await recordUsage({
      operations: [used('Profile', ['User', 'User.stars'], 3), used('Other', ['User', 'User.name'])],
    });

    const breaking = { subgraphs: [reviews('rank: Int')] };
    const usage = { requests: 3, operations: [{ name: 'Profile', client: { name: 'web' }, requests: 3 }], more: 0 };
    const refused = { verdict: 'breaking', version: 1, changes: [{ coordinate: 'User.stars', usage }] };
    expect(await admin.check(breaking)).toMatchObject(refused);
    expect(await admin.publish(breaking)).toMatchObject(refused);
    expect(await admin.publish({ remove: ['reviews'] })).toMatchObject({ verdict: 'breaking' });

    const unused = await admin.publish({ subgraphs: [reviews('stars: Int')] });
    expect(unused.verdict).toBe('published');
    expect(unused.changes).toEqual([{ severity: 'breaking', coordinate: 'User.rank', message: expect.any(String) }]);
    expect(await admin.publish({ remove: ['reviews'], force: true })).toMatchObject({
      verdict: 'published',
      version: 3,
    });
  });

  it('stores nothing that does not compose, or that no gateway could serve', async () => {
    const CONNECTOR = `extend schema @link(url: "https://specs.apollo.dev/connect/v0.1", import: ["@connect"])
      type Query { a: Int @connect(http: { GET: "http://rest/a" }, selection: "$") }`;
    const { admin } = await startRegistry();
    await admin.publish({ subgraphs: [users()] });

    expect(await admin.publish({ subgraphs: [reviews('name: String')], force: true })).toMatchObject({
      verdict: 'invalid',
      problems: [{ code: 'INVALID_FIELD_SHARING', places: [{ file: 'reviews', line: 2 }, { file: 'users' }] }],
    });
    expect(await admin.publish({ subgraphs: [subgraph('rest', CONNECTOR)] })).toMatchObject({
      verdict: 'invalid',
      problems: [{ code: 'UNSUPPORTED_FEATURE', message: expect.stringContaining('connect') }],
    });
    expect(await admin.versions(10)).toHaveLength(1);
  });

  it('loses nothing when teams publish at once through two replicas', async () => {
    const first = await startRegistry();
    const replicas = [first, await startRegistry({ database: first.database })];
    const names = ['a', 'b', 'c', 'd'];
    const publish = (name: string, at: number, field = name) =>
      replicas[at % 2]!.admin.publish({ subgraphs: [subgraph(name, `type Query { ${field}: Int }`)] });

    const reports = await Promise.all(names.map((name, at) => publish(name, at)));
    expect(reports.map(({ version }) => version).sort()).toEqual([1, 2, 3, 4]);
    expect((await first.admin.fields()).map(({ coordinate }) => coordinate)).toEqual(
      names.map((name) => `Query.${name}`),
    );

    const rivals = await Promise.all([publish('e', 0, 'same'), publish('f', 1, 'same')]);
    expect(rivals.map(({ verdict }) => verdict).sort()).toEqual(['invalid', 'published']);
  });

  it('names what is wrong with a proposal', async () => {
    const { admin, send } = await startRegistry();
    await admin.publish({ subgraphs: [users()] });

    for (const [proposal, message] of [
      [{}, 'Name at least one subgraph'],
      [{ subgraphs: [users(), users()] }, 'none twice'],
      [{ subgraphs: [{ ...reviews(), name: '../x' }] }, '"../x" cannot name a subgraph'],
      [{ subgraphs: [{ ...reviews(), name: 'Users' }] }, 'only in case'],
      [{ subgraphs: [{ ...reviews(), url: undefined }] }, 'needs a URL'],
      [{ subgraphs: [{ ...reviews(), url: 'local:users' }] }, 'A routing URL must look like'],
      [{ subgraphs: [{ ...reviews(), url: 'http://me:secret@reviews/' }] }, 'no user name or password'],
      [{ subgraphs: [{ ...reviews(), sdl: ' \n' }] }, 'The schema is empty'],
      [{ subgraphs: [{ ...reviews(), sdl: '# \0' }] }, 'not plain text'],
      [{ remove: ['nobody'] }, 'The published ones are users.'],
      [{ remove: ['users'] }, 'would leave no subgraph'],
    ] as const) {
      await expect(admin.publish(proposal)).rejects.toMatchObject({
        status: 400,
        message: expect.stringContaining(message),
      });
    }
    expect((await send('/api/publish', { method: 'POST', body: '{' })).status).toBe(400);
    expect((await send('/api/publish', { method: 'POST', body: ' '.repeat(17 * 2 ** 20) })).status).toBe(413);
  });
});
