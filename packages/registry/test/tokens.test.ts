import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RegistryClient } from '@braid/registry-client';
import { describe, expect, it, onTestFinished } from 'vitest';
import { reviews, users } from './schemas.js';
import { startRegistry } from './test-registry.js';

const TEAM_ROUTES = ['check', 'publish', 'announce', 'plan'].map((path) => `POST /api/${path}`);
const READING_ROUTES = [
  ...['versions', 'version', 'subgraphs', 'schema', 'api-schema', 'fields', 'usage'],
  ...['insights', 'insights/operations', 'insights/operation', 'insights/subgraph'],
  ...['checks', 'check', 'contracts', 'contract'],
].map((path) => `GET /api/${path}`);
const ADMIN_ROUTES = [
  'POST /api/rollback',
  'GET /api/tokens',
  'POST /api/tokens',
  'DELETE /api/tokens',
  'POST /api/contracts',
  'DELETE /api/contracts',
];
const ROUTES = [
  'GET /supergraph',
  'GET /api/supergraph',
  'GET /api/bearer',
  'POST /usage',
  ...TEAM_ROUTES,
  ...READING_ROUTES,
  ...ADMIN_ROUTES,
];

describe('tokens', () => {
  it('open only the routes of their role', async () => {
    const { admin, send } = await startRegistry();
    async function routesAnswering(status: number, token: string) {
      const replies = ROUTES.map((route) => send(route.split(' ')[1]!, { method: route.split(' ')[0], token }));
      const statuses = (await Promise.all(replies)).map((reply) => reply.status);
      return ROUTES.filter((_, at) => statuses[at] === status);
    }
    const gateway = await admin.issueToken('edge', { role: 'gateway' });
    const team = await admin.issueToken('ci', { role: 'team', subgraph: 'reviews' });

    expect(await routesAnswering(401, '')).toEqual(ROUTES);
    expect(await routesAnswering(403, gateway.token)).toEqual([...TEAM_ROUTES, ...READING_ROUTES, ...ADMIN_ROUTES]);
    expect(await routesAnswering(403, team.token)).toEqual(['POST /usage', ...ADMIN_ROUTES]);

    await admin.publish({ subgraphs: [users()] });
    await admin.saveContract({ name: 'partners', includeTags: [], excludeTags: ['internal'] });
    const partner = await admin.issueToken('partner', { role: 'gateway', contract: 'partners' });
    const open = ['GET /api/bearer', 'POST /usage'];
    expect(await routesAnswering(403, partner.token)).toEqual(ROUTES.filter((route) => !open.includes(route)));
    expect(await admin.revokeToken('partner')).toMatchObject({ role: 'gateway', contract: 'partners' });

    await admin.revokeToken('ci');
    expect(await routesAnswering(401, team.token)).toEqual(ROUTES);
    expect(await admin.tokens()).toEqual([{ name: 'edge', role: 'gateway', createdAt: expect.any(String) }]);
    await expect(admin.revokeToken('ci')).rejects.toMatchObject({ status: 404 });
    for (const name of ['edge', 'admin']) {
      await expect(admin.issueToken(name, { role: 'gateway' })).rejects.toMatchObject({ status: 409 });
    }
  });

  it('let a team publish its own subgraph, and touch no other', async () => {
    const { admin, clientFor } = await startRegistry();
    await admin.publish({ subgraphs: [users()] });
    const team = await clientFor('reviews-ci', { role: 'team', subgraph: 'reviews' });

    expect(await team.publish({ subgraphs: [reviews()] })).toMatchObject({ verdict: 'published' });
    await expect(team.publish({ subgraphs: [users('bio: String')] })).rejects.toMatchObject({ status: 403 });
    await expect(team.publish({ remove: ['users'] })).rejects.toMatchObject({ status: 403 });

    const takeOver = { subgraphs: [reviews('stars: Int name: String @override(from: "users")')], force: true };
    expect(await team.publish(takeOver)).toMatchObject({
      verdict: 'needs-admin',
      needsAdmin: ['It takes over User.name from users.'],
    });
    expect(await admin.publish(takeOver)).toMatchObject({ verdict: 'published' });
    expect((await team.versions(10)).map(({ author }) => author)).toEqual(['admin', 'reviews-ci', 'admin']);
  });

  it('may be files in a folder, which count for as long as they are there', async () => {
    const tokenFolder = await mkdtemp(join(tmpdir(), 'braid-tokens-'));
    onTestFinished(() => rm(tokenFolder, { recursive: true }));
    const { origin } = await startRegistry({ tokenFolder });
    const bearerOf = (token: string) => new RegistryClient(origin, token).bearer();
    await writeFile(join(tokenFolder, 'posts.team'), 'one\n');
    await writeFile(join(tokenFolder, 'edge.gateway'), 'two');
    await writeFile(join(tokenFolder, 'partners.contract'), 'three');

    expect(await bearerOf('one')).toEqual({ role: 'team', name: 'posts', subgraph: 'posts' });
    expect(await bearerOf('two')).toEqual({ role: 'gateway', name: 'edge' });
    expect(await bearerOf('three')).toEqual({ role: 'gateway', name: 'partners', contract: 'partners' });
    await rm(join(tokenFolder, 'posts.team'));
    await expect(bearerOf('one')).rejects.toMatchObject({ status: 401 });
  });
});
