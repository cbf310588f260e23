import { failedWith } from '@braid/kit/testing';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { userIds } from '../src/contracts.js';
import { openUsersBed } from './users-bed.js';

let users, ada, emile;
beforeAll(async () => {
  users = await openUsersBed();
  ada = await users.signUp({ username: 'ada.lovelace', name: 'Augusta King', email: 'hidden@example.com' });
  emile = await users.signUp({ username: 'zola_1840', name: "Émile d'Aix" });
  await users.signUp({ username: 'pepe', name: 'Jose\u0301 山田太郎' });
});
afterAll(() => users.close());

it.each([
  ['LOVE', ['ada.lovelace']],
  ['ada.lovelace', ['ada.lovelace']],
  ['king aug', ['ada.lovelace']],
  ['émi', ['zola_1840']],
  ["d'aix", ['zola_1840']],
  ['zola_18', ['zola_1840']],
  ['EMILE', ['zola_1840']],
  ['Jos\u00e9', ['pepe']],
  ['太郎', ['pepe']],
  ['hidden', []],
  ["%' & !(:* \\ \0 \ud800", []],
])('searches for %j', async (search, found) => {
  const { nodes } = await users.ask(null, 'query ($search: String) { users(search: $search) { nodes { username } } }', {
    search,
  });
  expect(nodes.map((user) => user.username)).toEqual(found);
});

it('finds a user by a new name at once, and no longer by the old one', async () => {
  const user = await users.signUp({ name: 'Zoë Maiden' });
  await users.ask(user, 'mutation { updateProfile(input: { name: "Zoë Wed" }) { user { id } } }');
  const find = async (search) => (await users.ask(null, `{ users(search: "${search}") { nodes { id } } }`)).nodes;
  expect([await find('zoe wed'), await find('maiden')]).toEqual([[{ id: user.id }], []]);
});

it('finds a user by id, by node id and by username, and nothing by what is malformed', async () => {
  const query =
    'query ($id: ID!, $name: String!) { user(id: $id) { id } node(id: $id) { id } userByUsername(username: $name) { id } }';
  const found = { id: ada.id };
  expect((await users.send(null, query, { id: ada.id, name: 'ADA.Lovelace' })).data).toEqual({
    user: found,
    node: found,
    userByUsername: found,
  });
  const { data, errors } = await users.send(null, query, { id: '\0', name: '\0' });
  expect({ data, errors }).toEqual({ data: { user: null, node: null, userByUsername: null } });
});

it('resolves references in order with one statement, whatever else is in the batch', async () => {
  const keys = [emile.id, 'bad\0', ada.id, { nested: 1 }, userIds.create(), emile.id].map((id) => ({ id }));
  let found;
  const statements = await users.statementsOf(async () => (found = await users.entities(null, 'User', keys, 'id')));
  expect(found).toEqual([keys[0], null, keys[2], null, null, keys[0]]);
  expect(statements).toHaveLength(1);
});

it('follows once however often it is asked, lists the newest first, and unfollows', async () => {
  const fan = await users.signUp();
  for (const { id } of [ada, emile, ada])
    expect((await users.follow(fan, id)).user).toEqual({ viewerIsFollowing: true });
  const following = () => users.ask(fan, '{ me { following { nodes { id followers { nodes { id } } } } } }');
  const followed = ({ id }) => ({ id, followers: { nodes: [{ id: fan.id }] } });
  expect((await following()).following.nodes).toEqual([followed(emile), followed(ada)]);

  expect((await users.follow(fan, emile.id, 'unfollowUser')).user).toEqual({ viewerIsFollowing: false });
  expect((await following()).following.nodes).toEqual([followed(ada)]);
});

it('refuses to follow oneself, nobody, or without signing in', async () => {
  expect(await users.follow(ada, ada.id)).toMatchObject(failedWith('INVALID', 'id'));
  expect(await users.follow(ada, userIds.create())).toMatchObject(failedWith('NOT_FOUND', 'id'));
  await expect(users.follow(null, ada.id)).rejects.toThrow('UNAUTHENTICATED');
});

it('gives the list behind a feed to its owner alone', async () => {
  const [owner, followed] = [await users.signUp(), await users.signUp()];
  await users.follow(owner, followed.id);
  const listFor = async (viewer) =>
    (await users.entities(viewer, 'User', [{ id: owner.id }], 'followingIds'))[0].followingIds;
  expect(await Promise.all([owner, followed, null].map(listFor))).toEqual([[followed.id], null, null]);
});
