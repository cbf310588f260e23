import { createHash } from 'node:crypto';
import { RegistryClient } from '@braid/registry-client';
import { sql } from 'kysely';
import { describe, expect, it } from 'vitest';
import type { Tables } from '../src/store/tables.js';
import { measured } from './reports.js';
import { reviews, subgraph } from './schemas.js';
import { startRegistry, used } from './test-registry.js';

const PUBLIC = '@tag(name: "public")';
const PARTNERS = { name: 'partners', includeTags: ['public'], excludeTags: [] };

const users = (fields = `name: String ${PUBLIC} email: String`, me = PUBLIC) =>
  subgraph('users', `type Query { me: User ${me} } type User @key(fields: "id") { id: ID! ${PUBLIC} ${fields} }`);

async function startWithContract() {
  const registry = await startRegistry();
  await registry.admin.publish({ subgraphs: [users()] });
  expect(await registry.admin.saveContract(PARTNERS)).toMatchObject({ verdict: 'published' });
  return { ...registry, api: async () => (await registry.admin.contractSchemas('partners')).api };
}

describe('a contract', () => {
  it('is served under its own ETag, and follows publishes, announcements and rollbacks', async () => {
    const { admin, send, announce, api } = await startWithContract();
    const first = await send('/supergraph?contract=partners');
    const headers = { 'if-none-match': first.headers.get('etag')! };
    const poll = () => send('/supergraph?contract=partners', { headers });
    expect(await first.text()).toMatch(/email: String .*@inaccessible/);
    expect(await api()).not.toContain('email');
    expect((await admin.apiSchema()).sdl).toContain('email');
    expect([(await poll()).status, (await poll()).headers.get('braid-contract')]).toEqual([304, 'partners']);

    expect((await admin.publish({ subgraphs: [reviews(`stars: Int ${PUBLIC} spam: Int`)] })).contracts).toMatchObject([
      { name: 'partners', changes: [{ severity: 'safe', coordinate: 'User.stars' }], problems: [] },
    ]);
    expect((await poll()).status).toBe(200);
    await announce([reviews(`rank: Int ${PUBLIC}`)], 'reviews');
    expect(await api()).toContain('rank');
    expect((await admin.rollback(1)).contracts).toMatchObject([{ changes: [{ coordinate: 'User.rank' }] }]);
    expect((await poll()).status).toBe(304);
    expect(await admin.contracts()).toEqual([{ ...PARTNERS, version: 4, problems: [], createdAt: expect.any(String) }]);
  });

  it('must still compose after a check, a publish, an announcement or a rollback', async () => {
    const { admin, announce } = await startRegistry();
    const untagged = users(undefined, '');
    await expect(admin.saveContract(PARTNERS)).rejects.toMatchObject({ status: 409 });
    await admin.publish({ subgraphs: [untagged] });
    expect(await admin.saveContract(PARTNERS)).toMatchObject({ verdict: 'invalid', problems: [{}] });
    await expect(admin.saveContract({ ...PARTNERS, includeTags: [] })).rejects.toThrow('at least one tag');
    expect(await admin.contracts()).toEqual([]);
    await admin.publish({ subgraphs: [users()] });
    await admin.saveContract(PARTNERS);

    const invalid = { verdict: 'invalid', problems: [{ message: expect.stringContaining('contract "partners"') }] };
    expect(await admin.check({ subgraphs: [untagged] })).toMatchObject(invalid);
    expect(await admin.publish({ subgraphs: [untagged], force: true })).toMatchObject(invalid);
    expect(await announce([untagged], 'users')).toMatchObject(invalid);
    await expect(admin.rollback()).rejects.toMatchObject({ status: 409, message: expect.stringContaining('partners') });
    expect(await admin.versions(9)).toHaveLength(2);

    await admin.removeContract('partners');
    expect(await admin.rollback()).toMatchObject({ number: 3 });
  });

  it("has its operations listed apart from the full graph's in a field's usage", async () => {
    const { admin, recordUsage } = await startWithContract();
    await recordUsage({ operations: [used('Profile', ['User.name'], 9)] });
    await recordUsage({ contract: 'partners', operations: [used('Profile', ['User.name'], 2)] });
    const { changes } = await admin.check({ subgraphs: [users('email: String')] });
    expect(changes[0]!.usage!.operations.map(({ id, contract, requests }) => [id, contract, requests])).toEqual([
      ['id-Profile', undefined, 9],
      ['id-Profile', 'partners', 2],
    ]);
  });

  it("is judged by its own gateways' usage, which also guards the full graph", async () => {
    const { admin, recordUsage, api } = await startWithContract();
    const hidden = { subgraphs: [users('name: String email: String')] };
    await recordUsage({ operations: [used('Internal', ['User.name'], 9)] });
    expect(await admin.check(hidden)).toMatchObject({ verdict: 'passed' });

    await recordUsage({ contract: 'partners', operations: [used('Partner', ['User.name'], 2)] });
    const changes = [{ coordinate: 'User.name', usage: { requests: 2, operations: [{ name: 'Partner' }] } }];
    expect(await admin.publish(hidden)).toMatchObject({ verdict: 'breaking', changes: [], contracts: [{ changes }] });
    expect((await admin.check({ subgraphs: [users('email: String')] })).changes[0]!.usage!.requests).toBe(11);

    await admin.publish({ subgraphs: [users(`name: String ${PUBLIC} @tag(name: "beta")`)] });
    const narrower = { ...PARTNERS, excludeTags: ['beta'] };
    expect(await admin.saveContract(PARTNERS)).toMatchObject({ verdict: 'unchanged' });
    expect(await admin.saveContract(narrower)).toMatchObject({ verdict: 'breaking', changes });
    expect(await api()).toContain('name');
    expect(await admin.saveContract({ ...narrower, force: true })).toMatchObject({ verdict: 'published' });
    expect(await api()).not.toContain('name');
  });

  it("lets a team tag its own fields, but not show another's", async () => {
    const { clientFor } = await startWithContract();
    const team = await clientFor('ci', { role: 'team', subgraph: 'reviews' });
    const wholeType = subgraph('reviews', `type User @key(fields: "id") ${PUBLIC} { id: ID! stars: Int }`);

    expect(await team.publish({ subgraphs: [wholeType] })).toMatchObject({
      verdict: 'needs-admin',
      needsAdmin: ['It changes whether the contract partners has User.email, of users.'],
    });
    expect(await team.publish({ subgraphs: [reviews(`stars: Int ${PUBLIC}`)] })).toMatchObject({
      verdict: 'published',
    });
  });

  it.each([
    ['@label', '{ name: "@tag", as: "@label" }'],
    ['@federation__tag', ''],
  ])('guards the tags of subgraphs that write them as %s', async (name, imported) => {
    const { admin, clientFor } = await startRegistry();
    const renamed = (each: ReturnType<typeof subgraph>) => ({
      ...each,
      sdl: each.sdl.replaceAll('@tag(', `${name}(`).replace('"@tag"', imported),
    });
    await admin.publish({ subgraphs: [renamed(users())] });
    await admin.saveContract(PARTNERS);
    const team = await clientFor('ci', { role: 'team', subgraph: 'reviews' });
    const wholeType = subgraph('reviews', `type User @key(fields: "id") ${PUBLIC} { id: ID! stars: Int }`);

    expect(await team.publish({ subgraphs: [renamed(wholeType)] })).toMatchObject({
      verdict: 'needs-admin',
      needsAdmin: ['It changes whether the contract partners has User.email, of users.'],
    });
  });

  it('has tokens that read and report nothing else, and that end with it', async () => {
    const { admin, send, origin, database } = await startWithContract();
    await admin.saveContract({ ...PARTNERS, name: 'other' });
    const { token } = await admin.issueToken('edge', { role: 'gateway', contract: 'partners' });
    const statusOf = async (path: string, body?: object) =>
      (await send(path, { token, method: body ? 'POST' : 'GET', body: JSON.stringify(body) })).status;

    expect(await statusOf('/supergraph?contract=partners')).toBe(200);
    for (const query of ['', '?contract=other', '?contract=none', '?contract=partners&contract=other']) {
      expect(await statusOf(`/supergraph${query}`)).toBe(403);
    }
    expect(await statusOf('/supergraph?contract=')).toBe(400);
    expect(await statusOf('/usage', { contract: 'other', operations: [] })).toBe(403);
    expect(await statusOf('/usage', { operations: [measured('A', [1])] })).toBe(204);
    expect((await admin.operations({ range: 'hour' })).operations).toMatchObject([
      { id: 'partners:id-A', contract: 'partners' },
    ]);

    // Release 0.1.0 looks a token up by its plain hash, and would take it for a gateway's of the full graph.
    const stored = await (await database.open<Tables>('registry', [])).selectFrom('tokens').select('hash').execute();
    expect(stored).toEqual([{ hash: `contract:${createHash('sha256').update(token).digest('hex')}` }]);

    await admin.removeContract('partners');
    expect((await send('/supergraph?contract=partners')).status).toBe(404);
    await expect(admin.issueToken('next', { role: 'gateway', contract: 'partners' })).rejects.toThrow('no contract');
    await admin.saveContract(PARTNERS);
    await expect(new RegistryClient(origin, token).bearer()).rejects.toMatchObject({ status: 401 });
  });

  it('is never left broken by a publish that races with its creation on another replica', async () => {
    const first = await startRegistry();
    const second = await startRegistry({ database: first.database });
    await first.admin.publish({ subgraphs: [users()] });
    await second.admin.check({ subgraphs: [reviews()] });

    const results = await Promise.all([
      first.admin.publish({ subgraphs: [users(undefined, '')] }),
      second.admin.saveContract(PARTNERS),
    ]);
    expect(results.map(({ verdict }) => verdict).sort()).toEqual(['invalid', 'published']);
  });

  it('catches up with what an older release published, or else keeps its last graph', async () => {
    const { admin, send, database, api } = await startWithContract();
    const db = await database.open('registry', []);
    async function publishUnaware(schema: ReturnType<typeof users>): Promise<void> {
      const { rows } = await sql<{
        row: string;
      }>`delete from contracts returning to_json(contracts)::text as row`.execute(db);
      await admin.publish({ subgraphs: [schema] });
      await sql`insert into contracts select * from json_populate_record(null::contracts, ${rows[0]!.row}::text::json)`.execute(
        db,
      );
    }

    await publishUnaware(users(`bio: String ${PUBLIC}`));
    expect(await (await send('/supergraph?contract=partners')).text()).toContain('bio');
    await publishUnaware(users('age: Int', ''));
    expect(await admin.contracts()).toMatchObject([{ version: 2, problems: [{ code: expect.any(String) }] }]);
    expect(await api()).toContain('bio');
    await admin.publish({ subgraphs: [users()] });
    expect(await admin.contracts()).toMatchObject([{ version: 4, problems: [] }]);
  });
});
