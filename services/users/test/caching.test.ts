import { followFeed, invalidatedBy, publicReads } from '@braid/kit/testing';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { grantRole } from '../src/index.js';
import { openUsersBed, PASSWORD } from './users-bed.js';

let users, feed, ada, bob, reads;
beforeAll(async () => {
  users = await openUsersBed();
  feed = await followFeed(users.origin, await users.database.open('users', []));
});
afterAll(() => feed.close().then(users.close));

beforeEach(async () => {
  [ada, bob] = [await users.signUp(), await users.signUp()];
  reads = {
    ada: ['User', ada.id, 'name bio role avatarUrl'],
    node: `{ node(id: "${ada.id}") { ... on User { name } } }`,
    bob: `{ user(id: "${bob.id}") { name } }`,
    absent: '{ userByUsername(username: "NEWCOMER") { id } }',
    all: '{ users { totalCount } }',
    search: '{ users(search: "lovelace") { nodes { id } } }',
    followers: ['User', bob.id, 'followers { totalCount }'],
    following: ['User', bob.id, 'following { totalCount }'],
  };
});

const invalidated = (change) => invalidatedBy({ client: users, feed }, reads, change);
const mutate = (viewer, field) => users.send(viewer, `mutation { ${field} { userErrors { code } } }`);

it('shares profiles, and nothing that depends on the viewer', async () => {
  const personal = {
    me: '{ me { id } }',
    email: ['User', ada.id, 'email'],
    isFollowing: '{ users { nodes { viewerIsFollowing } } }',
    followingIds: ['User', ada.id, 'followingIds'],
  };
  expect(await publicReads(users, [null, ada, bob], { ...reads, ...personal })).toEqual(Object.keys(reads));
});

it('invalidates the lists and the not-found that a new user changes', async () => {
  expect(await invalidated(() => users.signUp({ username: 'Newcomer' }))).toEqual(['absent', 'all', 'search']);
});

it('invalidates a profile, and searches only for a new name', async () => {
  expect(await invalidated(() => mutate(ada, 'updateProfile(input: { bio: "Hello" })'))).toEqual(['ada', 'node']);
  expect(await invalidated(() => mutate(ada, 'updateProfile(input: { name: "Lovelace" })'))).toEqual([
    'ada',
    'node',
    'search',
  ]);
});

it('invalidates a role, whether a command or an admin sets it', async () => {
  const [username] = bob.email.split('@');
  expect(await invalidated(() => grantRole(users.database, username, 'admin'))).toEqual([
    'bob',
    'followers',
    'following',
  ]);
  expect(await invalidated(() => mutate(bob, `setRole(id: "${ada.id}", role: MODERATOR)`))).toEqual(['ada', 'node']);
});

it('invalidates follows as they are made, undone, and deleted with an account', async () => {
  expect(await invalidated(() => users.follow(ada, bob.id))).toEqual(['followers']);
  expect(await invalidated(() => users.follow(bob, ada.id))).toEqual(['following']);
  expect(await invalidated(() => users.follow(bob, ada.id, 'unfollowUser'))).toEqual(['following']);
  const leave = () => mutate(ada, `deleteAccount(password: "${PASSWORD}")`);
  expect(await invalidated(leave)).toEqual(['ada', 'node', 'all', 'search', 'followers', 'following']);
});

it('tells in a mutation’s reply what it has invalidated, even if that is nothing', async () => {
  const invalidated = async (field) => (await mutate(ada, field)).extensions.cache.invalidate;
  expect(await invalidated(`followUser(id: "${bob.id}")`)).toEqual([`following:${ada.id}`, `followers:${bob.id}`]);
  expect(await invalidated(`signIn(input: { login: "${ada.email}", password: "${PASSWORD}" })`)).toEqual([]);
});
