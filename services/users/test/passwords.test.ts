import { failedWith } from '@braid/kit/testing';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { userIds } from '../src/contracts.js';
import { grantRole, usersService } from '../src/index.js';
import { Mailer } from '../src/rules/mailer.js';
import { PasswordResets } from '../src/rules/password-resets.js';
import { openUsersBed, PASSWORD, SESSION } from './users-bed.js';

let users, db;
beforeAll(async () => {
  users = await openUsersBed();
  db = await users.database.open('users', []);
});
afterAll(() => users.close());

const LONG_AGO = { expiresAt: new Date(0) };

describe('guessing', () => {
  const signIn = (login, password) => `signIn(input: { login: "${login}", password: "${password}" })`;

  /** How many of the fields, sent as aliases of one request, had their password tried. The rest must be throttled. */
  async function tried(service, count, field, viewer = null) {
    const fields = Array.from({ length: count }, (_, at) => `a${at}: ${field} { userErrors { code } }`);
    const { data, errors = [] } = await service.send(viewer, `mutation { ${fields.join(' ')} }`);
    for (const { extensions } of errors)
      expect(extensions).toEqual({ code: 'RATE_LIMITED', retryAfterSeconds: expect.any(Number) });
    return Object.values(data).filter(Boolean).length;
  }

  it('tries ten passwords on an account, however they are aliased, spelled or spread over replicas', async () => {
    const [{ email }, bystander] = [await users.signUp({ username: 'Target' }), await users.signUp()];
    const replica = await users.start(usersService);
    const counts = await Promise.all([
      tried(users, 6, signIn('target', 'wrong')),
      tried(replica, 6, signIn('TARGET', 'wrong')),
      tried(replica, 6, signIn(email, 'wrong')),
    ]);
    expect(counts[0] + counts[1] + counts[2]).toBe(10);
    await expect(users.signIn('target')).rejects.toThrow('RATE_LIMITED');
    expect((await users.signIn(bystander.email)).userErrors).toEqual([]);

    await db.updateTable('passwordAttempts').set(LONG_AGO).execute();
    expect((await users.signIn('target')).userErrors).toEqual([]);
  });

  it('throttles a login that names nobody in the same way', async () => {
    expect(await tried(users, 11, signIn('nobody', 'wrong'))).toBe(10);
  });

  it('starts counting again after the right password', async () => {
    const { email } = await users.signUp();
    await tried(users, 9, signIn(email, 'wrong'));
    expect(await tried(users, 2, signIn(email, PASSWORD))).toBe(2);
  });

  it('throttles guesses made with a token apart from signing in', async () => {
    const user = await users.signUp();
    expect(await tried(users, 11, 'deleteAccount(password: "wrong")', user)).toBe(10);
    expect((await users.signIn(user.email)).userErrors).toEqual([]);
  });

  it('does not normalize a guess that is too long to be right, but takes the longest spelling that can be', async () => {
    const password = '\ufdfa'.repeat(256);
    const { email } = await users.signUp({ password });
    expect((await users.signIn(email, password.normalize('NFKC'))).userErrors).toEqual([]);

    const normalize = vi.spyOn(String.prototype, 'normalize');
    onTestFinished(() => normalize.mockRestore());
    const guess = `a${'\u0316\u0301'.repeat(5_000)}`;
    expect(await users.signIn(email, guess)).toMatchObject(failedWith('BAD_CREDENTIALS', null));
    expect(normalize.mock.contexts.map(String)).not.toContain(guess);
  });

  it('is not throttled under BRAID_RATE_LIMIT=off', async () => {
    const lifted = await users.start(usersService, { env: { BRAID_RATE_LIMIT: 'off' } });
    expect(await tried(lifted, 11, signIn('anybody', 'wrong'))).toBe(11);
  });
});

it('takes a reset request without looking at the accounts, so its time cannot tell who has one', async () => {
  // This service has no mail relay, whose statements would be recorded too.
  const resets = new PasswordResets(db, undefined, new Mailer(true, true));
  const sqlOf = async (email) => (await users.statementsOf(() => resets.request(email))).map(({ sql }) => sql);
  const known = await sqlOf((await users.signUp()).email);
  expect(known).toEqual([expect.stringMatching(/^insert into "password_attempts"/)]);
  expect(await sqlOf('unknown@example.com')).toEqual(known);
  expect(await db.selectFrom('mailOutbox').select('userId').execute()).toEqual([{ userId: null }, { userId: null }]);
});

describe('a password token', () => {
  let admin;
  beforeAll(async () => {
    admin = await users.signUp({ username: 'boss' });
    await grantRole(users.database, 'boss', 'admin');
  });

  async function imported(username) {
    const id = userIds.create();
    await db
      .insertInto('users')
      .values({ id, username, email: `${username}@example.com`, name: 'Imported' })
      .execute();
    return id;
  }
  const issue = (viewer, id) =>
    users.ask(viewer, `mutation { issuePasswordToken(id: "${id}") { token expiresAt userErrors { code field } } }`);
  const set = (token, password = PASSWORD) =>
    users.ask(null, `mutation { setPassword(token: "${token}", password: "${password}") { ${SESSION} } }`);

  it('lets a user without a password sign in only once it has been spent, which one of two can do', async () => {
    const id = await imported('grace');
    expect(await users.signIn('grace', '')).toMatchObject(failedWith('BAD_CREDENTIALS', null));
    const { token } = await issue(admin, id);
    expect(JSON.stringify(await db.selectFrom('passwordTokens').selectAll().execute())).not.toContain(token);
    expect(await set(token, 'short')).toMatchObject(failedWith('INVALID', 'password'));

    const sessions = (await Promise.all([set(token), set(token)])).filter((result) => result.token);
    expect(await Promise.all(sessions.map(users.me))).toEqual([{ id }]);
    expect((await users.signIn('grace')).user.id).toBe(id);
  });

  it('is refused once it was replaced or has expired', async () => {
    const id = await imported('alan');
    const [replaced, expired] = [await issue(admin, id), await issue(admin, id)];
    expect(await set(replaced.token)).toMatchObject(failedWith('BAD_CREDENTIALS', 'token'));
    await db.updateTable('passwordTokens').set(LONG_AGO).execute();
    expect(await set(expired.token)).toMatchObject(failedWith('BAD_CREDENTIALS', 'token'));
  });

  it('replaces a forgotten password and ends the sessions of that account alone, but only when spent', async () => {
    const [user, bystander] = [await users.signUp(), await users.signUp()];
    const { token } = await issue(admin, user.id);
    const second = await users.signIn(user.email);
    expect(await Promise.all([user, second].map(users.me))).toEqual([{ id: user.id }, { id: user.id }]);

    const fresh = await set(token, 'a new password');
    const viewers = await Promise.all([user, second, fresh, bystander].map(users.me));
    expect(viewers).toEqual([null, null, { id: user.id }, { id: bystander.id }]);
    expect(
      await users.ask(null, `mutation { refreshSession(refreshToken: "${second.refreshToken}") { ${SESSION} } }`),
    ).toMatchObject(failedWith('BAD_CREDENTIALS', 'refreshToken'));
    expect(await users.signIn(user.email)).toMatchObject(failedWith('BAD_CREDENTIALS', null));
    expect((await users.signIn(user.email, 'a new password')).user.id).toBe(user.id);
  });

  const change = (viewer, current) =>
    users.ask(viewer, `mutation { changePassword(current: "${current}", new: "a third password") { ${SESSION} } }`);

  it('lifts the throttles that wrong guesses have set', async () => {
    const user = await users.signUp();
    await Promise.all([users.signIn(user.email, 'wrong'), change(user, 'wrong')]);
    await db.updateTable('passwordAttempts').set({ attempts: 10 }).where('account', 'like', `${user.id}%`).execute();
    await expect(users.signIn(user.email)).rejects.toThrow('RATE_LIMITED');

    await set((await issue(admin, user.id)).token);
    expect((await change(await users.signIn(user.email), PASSWORD)).userErrors).toEqual([]);
  });

  it('is cancelled when its user changes the password', async () => {
    const user = await users.signUp();
    const { token } = await issue(admin, user.id);
    await change(user, PASSWORD);
    expect(await set(token)).toMatchObject(failedWith('BAD_CREDENTIALS', 'token'));
  });

  it('comes only from an admin, for any account that exists', async () => {
    const [id, member] = [await imported('edsger'), await users.signUp()];
    await expect(issue(null, id)).rejects.toThrow('UNAUTHENTICATED');
    expect(await issue(member, id)).toMatchObject(failedWith('FORBIDDEN', null));
    expect(await issue(member, member.id)).toMatchObject(failedWith('FORBIDDEN', null));
    for (const user of [member, admin]) expect((await issue(admin, user.id)).token).toEqual(expect.any(String));
    expect(await issue(admin, userIds.create())).toMatchObject(failedWith('NOT_FOUND', 'id'));
  });
});
