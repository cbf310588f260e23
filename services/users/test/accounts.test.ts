import { openServiceTables } from '@braid/kit';
import { eventually, failedWith } from '@braid/kit/testing';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { grantRole, usersService } from '../src/index.js';
import { openUsersBed, PASSWORD } from './users-bed.js';

let users;
beforeAll(async () => void (users = await openUsersBed()));
afterAll(() => users.close());

const setRole = (viewer, id, role) =>
  users.ask(viewer, `mutation { setRole(id: "${id}", role: ${role}) { user { role } userErrors { code field } } }`);

async function signUpAdmin(username) {
  const admin = await users.signUp({ username });
  await grantRole(users.database, username.toUpperCase(), 'admin');
  return admin;
}

it('signs up, shows the new user their email, and stores no secret as it was given', async () => {
  const ada = await users.signUp({ username: 'Ada.L-1_', email: 'ada@example.com' });
  expect(ada).toMatchObject({ id: expect.stringMatching(/^user_/), email: 'ada@example.com', userErrors: [] });

  const db = await openServiceTables(usersService, users.database);
  const [stored] = await db.selectFrom('users').selectAll().where('id', '=', ada.id).execute();
  expect(stored.passwordHash).toMatch(/^\$argon2id\$/);
  expect(JSON.stringify(await db.selectFrom('refreshTokens').selectAll().execute())).not.toContain(ada.refreshToken);
});

it.each([
  ['username', 'a'],
  ['username', 'a b'],
  ['username', 'a'.repeat(41)],
  ['email', 'nobody'],
  ['email', 'a\0@example.com'],
  ['password', 'short'],
  ['password', 'p'.repeat(257)],
  ['name', ' '],
  ['name', 'a\0'],
])('refuses a bad %s, case %#', async (field, value) => {
  expect(await users.trySignUp({ [field]: value })).toMatchObject({ user: null, ...failedWith('INVALID', field) });
});

it.each([
  ['username', 'grace'],
  ['email', 'grace@example.com'],
])('gives a %s to one of two who ask at once in different letter case', async (field, value) => {
  const both = await Promise.all([value, value.toUpperCase()].map((taken) => users.trySignUp({ [field]: taken })));
  expect(both.flatMap((session) => session.userErrors)).toEqual([{ code: 'TAKEN', field }]);
});

it('leaves an absent profile field, clears a null bio, and refuses a null name', async () => {
  const user = await users.signUp({ name: 'Before' });
  const mutation =
    'mutation ($input: UpdateProfileInput!) { updateProfile(input: $input) { user { name bio } userErrors { code field } } }';
  const update = (input) => users.ask(user, mutation, { input });
  expect((await update({ bio: 'Hello' })).user).toEqual({ name: 'Before', bio: 'Hello' });
  expect(await update({ name: null, bio: 'Lost' })).toMatchObject(failedWith('INVALID', 'name'));
  expect((await update({})).user).toEqual({ name: 'Before', bio: 'Hello' });
  expect((await update({ name: 'After', bio: null })).user).toEqual({ name: 'After', bio: null });
});

it('shows an email to its owner and to admins only, through _entities too', async () => {
  const [owner, other, admin] = [await users.signUp(), await users.signUp(), await signUpAdmin('reader')];
  const key = { id: owner.id, isSessionOwner: true };
  const emailFor = async (viewer) => (await users.entities(viewer, 'User', [key], 'email'))[0].email;
  expect(await Promise.all([owner, admin, other, null].map(emailFor))).toEqual([owner.email, owner.email, null, null]);
});

it('goes by the stored role, not the one in the token', async () => {
  const [first, member] = [await signUpAdmin('first'), await users.signUp({ username: 'second' })];
  expect(await setRole(member, member.id, 'ADMIN')).toMatchObject(failedWith('FORBIDDEN', null));
  expect((await setRole(first, member.id, 'ADMIN')).user).toEqual({ role: 'ADMIN' });

  const second = await users.signIn('second');
  await setRole(first, member.id, 'MEMBER');
  expect(await setRole(second, first.id, 'MEMBER')).toMatchObject(failedWith('FORBIDDEN', null));
  expect(await setRole(first, 'nobody', 'MEMBER')).toMatchObject(failedWith('NOT_FOUND', 'id'));
});

it('names an unknown user or role when granting', async () => {
  await expect(grantRole(users.database, 'nobody', 'admin')).rejects.toThrow('There is no user "nobody"');
  await expect(grantRole(users.database, 'nobody', 'king')).rejects.toThrow('Use one of MEMBER, MODERATOR, ADMIN');
});

it('deletes an account with its sessions and follows, and says so on the bus', async () => {
  const [leaver, friend] = [await users.signUp(), await users.signUp()];
  await Promise.all([users.follow(leaver, friend.id), users.follow(friend, leaver.id)]);
  const remove = (password) =>
    users.ask(leaver, `mutation { deleteAccount(password: "${password}") { deletedId userErrors { code field } } }`);

  expect(await remove('wrong')).toMatchObject(failedWith('BAD_CREDENTIALS', 'password'));
  expect(await remove(PASSWORD)).toEqual({ deletedId: leaver.id, userErrors: [] });
  await expect(remove(PASSWORD)).rejects.toThrow('UNAUTHENTICATED');
  expect(await users.ask(friend, '{ me { followers { totalCount } following { totalCount } } }')).toEqual({
    followers: { totalCount: 0 },
    following: { totalCount: 0 },
  });
  await eventually(() =>
    expect(users.events.filter(({ type }) => type === 'user.deleted')).toMatchObject([
      { type: 'user.deleted', data: { userId: leaver.id } },
    ]),
  );
});
