import { openServiceTables } from '@braid/kit';
import { failedWith } from '@braid/kit/testing';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { JWKS_PATH, usersService } from '../src/index.js';
import { openUsersBed, PASSWORD, SESSION } from './users-bed.js';

let users;
beforeAll(async () => void (users = await openUsersBed()));
afterAll(() => users.close());

const DEAD = failedWith('BAD_CREDENTIALS', 'refreshToken');
const refresh = ({ refreshToken }) =>
  users.ask(null, `mutation { refreshSession(refreshToken: "${refreshToken}") { ${SESSION} } }`);
const signOut = ({ refreshToken }) => users.ask(null, `mutation { signOut(refreshToken: "${refreshToken}") }`);

it('signs in by username or email in any letter case, and with either spelling of an accent', async () => {
  const { id } = await users.signUp({ username: 'Ada', email: 'Ada@example.com', password: 'caf\u00e9 au lait' });
  for (const login of ['aDA', 'ada@EXAMPLE.com']) {
    expect(await users.me(await users.signIn(login, 'cafe\u0301 au lait'))).toEqual({ id });
  }
});

it('gives one answer for a wrong password and for a login that is unknown or malformed', async () => {
  const { email } = await users.signUp();
  for (const login of [email, 'nobody', 'a\0', '']) {
    expect(await users.signIn(login, 'wrong\0')).toMatchObject({ token: null, ...failedWith('BAD_CREDENTIALS', null) });
  }
});

it('signs a 15-minute token that the published keys of any replica verify', async () => {
  const { id, token } = await users.signUp();
  const url = new URL(JWKS_PATH, (await users.start(usersService)).origin);
  const { payload } = await jwtVerify(token, createRemoteJWKSet(url));
  expect(payload).toMatchObject({ iss: 'braid-users', aud: 'braid', sub: id, role: 'MEMBER', scope: 'write' });
  expect(payload.exp - payload.iat).toBe(900);

  const { keys } = await (await fetch(url)).json();
  expect(keys.map((key) => Object.keys(key).sort())).toEqual([['alg', 'crv', 'kid', 'kty', 'use', 'x', 'y']]);
});

it('rotates a refresh token, and ends the session when one is spent twice', async () => {
  const first = await users.signUp();
  const second = await refresh(first);
  expect(await users.me(second)).toEqual({ id: first.id });
  expect(await refresh(first)).toMatchObject(DEAD);
  expect(await refresh(second)).toMatchObject(DEAD);
  expect(await users.me(second)).toBeNull();
});

it('lets only one of two spend a token at once', async () => {
  const session = await users.signUp();
  const both = await Promise.all([refresh(session), refresh(session)]);
  expect(both.filter((result) => result.token)).toHaveLength(1);
});

it('ends a session that has been idle too long', async () => {
  const session = await users.signUp();
  const db = await openServiceTables(usersService, users.database);
  await db
    .updateTable('sessions')
    .set({ expiresAt: new Date(0) })
    .where('userId', '=', session.id)
    .execute();
  expect(await refresh(session)).toMatchObject(DEAD);
});

it('signs out one session and no other', async () => {
  const one = await users.signUp();
  const other = await users.signIn(one.email);
  expect([await signOut(one), await signOut(one)]).toEqual([true, false]);
  expect([await users.me(one), await users.me(other)]).toEqual([null, { id: one.id }]);
});

it('ends every other session when the password changes', async () => {
  const here = await users.signUp();
  const elsewhere = await users.signIn(here.email);
  const change = (current, next) =>
    users.ask(here, `mutation { changePassword(current: "${current}", new: "${next}") { ${SESSION} } }`);

  expect(await change('wrong', 'a new password')).toMatchObject(failedWith('BAD_CREDENTIALS', 'current'));
  expect(await change(PASSWORD, 'short')).toMatchObject(failedWith('INVALID', 'new'));
  const changed = await change(PASSWORD, 'a new password');

  expect([await users.me(elsewhere), await users.me(here)]).toEqual([null, { id: here.id }]);
  expect([await refresh(elsewhere), await refresh(here), await refresh(changed)]).toMatchObject([
    DEAD,
    DEAD,
    { userErrors: [] },
  ]);
  expect([(await users.signIn(here.email)).user, (await users.signIn(here.email, 'a new password')).user]).toEqual([
    null,
    here.user,
  ]);
});
