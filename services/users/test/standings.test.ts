import { eventually, failedWith } from '@braid/kit/testing';
import { decodeJwt } from 'jose';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { userIds } from '../src/contracts.js';
import { grantRole } from '../src/index.js';
import { openUsersBed, PASSWORD, SESSION } from './users-bed.js';

let users, admin, moderator;
beforeAll(async () => {
  users = await openUsersBed();
  [admin, moderator] = [await users.signUpAs('admin'), await users.signUpAs('moderator')];
});
afterAll(() => users.close());

const ERRORS = 'userErrors { code field }';
const STANDING = 'suspended suspensionReason';
const change = (viewer, field) => users.ask(viewer, `mutation { ${field} { user { ${STANDING} } ${ERRORS} } }`);
const suspend = (viewer, { id }, reason = 'Spam.') => change(viewer, `suspendUser(id: "${id}", reason: "${reason}")`);
const reinstate = (viewer, { id }) => change(viewer, `reinstateUser(id: "${id}")`);
const setRole = (viewer, { id }, role) => change(viewer, `setRole(id: "${id}", role: ${role})`);

describe('a suspension', () => {
  it("stops the writes of a token that is still valid, a moderator's too, until it is lifted", async () => {
    const [user, member] = [await users.signUpAs('moderator'), await users.signUp()];
    expect((await suspend(admin, user)).user).toEqual({ suspended: true, suspensionReason: 'Spam.' });
    for (const field of [
      'updateProfile(input: { bio: "Buy now" })',
      'removeAvatar',
      `followUser(id: "${admin.id}")`,
      `unfollowUser(id: "${admin.id}")`,
      `changeEmail(email: "else@example.com", password: "${PASSWORD}")`,
      `deleteAccount(password: "${PASSWORD}")`,
      `suspendUser(id: "${member.id}")`,
      `reinstateUser(id: "${user.id}")`,
    ]) {
      await expect(users.ask(user, `mutation { ${field} { ${ERRORS} } }`), field).rejects.toThrow(
        /suspended.*FORBIDDEN/,
      );
    }
    await expect(users.ask(user, '{ suspendedUsers { totalCount } }')).rejects.toThrow('FORBIDDEN');

    expect((await reinstate(admin, user)).user).toEqual({ suspended: false, suspensionReason: null });
    expect((await users.follow(user, admin.id)).userErrors).toEqual([]);
  });

  it('leaves its user able to sign in, to read why and to change the password, with tokens that say so', async () => {
    const user = await users.signUp();
    await suspend(moderator, user);
    const session = await users.signIn(user.email);
    expect(await users.ask(session, `{ me { ${STANDING} } }`)).toEqual({ suspended: true, suspensionReason: 'Spam.' });
    const changed = await users.ask(
      session,
      `mutation { changePassword(current: "${PASSWORD}", new: "another one") { ${SESSION} } }`,
    );
    for (const { token } of [session, changed]) expect(decodeJwt(token)).toMatchObject({ suspended: true, scope: '' });
  });

  it('is shown and listed to moderators only', async () => {
    const [first, second, member] = [await users.signUp(), await users.signUp(), await users.signUp()];
    for (const user of [first, second]) await suspend(moderator, user);
    const read = (viewer) =>
      users.send(viewer, `{ user(id: "${first.id}") { ${STANDING} } suspendedUsers(first: 2) { nodes { id } } }`);
    expect((await read(moderator)).data).toEqual({
      user: { suspended: true, suspensionReason: 'Spam.' },
      suspendedUsers: { nodes: [{ id: second.id }, { id: first.id }] },
    });
    for (const viewer of [null, member]) {
      expect((await read(viewer)).data).toEqual({
        user: { suspended: null, suspensionReason: null },
        suspendedUsers: null,
      });
    }
  });

  it('comes only from a higher role', async () => {
    const [member, peer, otherAdmin] = [
      await users.signUp(),
      await users.signUpAs('moderator'),
      await users.signUpAs('admin'),
    ];
    for (const act of [suspend, reinstate]) {
      expect(await act(member, member)).toMatchObject(failedWith('FORBIDDEN', null));
      for (const [actor, user] of [
        [moderator, moderator],
        [moderator, peer],
        [moderator, admin],
        [admin, admin],
        [admin, otherAdmin],
      ]) {
        expect(await act(actor, user)).toMatchObject(failedWith('FORBIDDEN', 'id'));
      }
      for (const id of [userIds.create(), 'post_1'])
        expect(await act(admin, { id })).toMatchObject(failedWith('NOT_FOUND', 'id'));
    }
    expect(await suspend(admin, member, 'x'.repeat(1_001))).toMatchObject(failedWith('INVALID', 'reason'));
  });

  it('never lies on an admin, whom nobody could reinstate', async () => {
    const user = await users.signUp({ username: 'heir' });
    await suspend(admin, user);
    expect(await setRole(admin, user, 'ADMIN')).toMatchObject(failedWith('CONFLICT', 'id'));
    await grantRole(users.database, 'heir', 'admin');
    expect(await users.ask(user, '{ me { role suspended } }')).toEqual({ role: 'ADMIN', suspended: false });
  });
});

describe("an account's standing", () => {
  it('is published whole at each change, under a version that rises even if the clock does not', async () => {
    const user = await users.signUp({ username: 'climber' });
    const db = await users.database.open('users', []);
    const ahead = Date.now() + 3_600_000;
    await db
      .updateTable('users')
      .set({ standingChangedAt: new Date(ahead) })
      .where('id', '=', user.id)
      .execute();

    await setRole(admin, user, 'MODERATOR');
    await suspend(admin, user);
    await grantRole(users.database, 'climber', 'member');
    await reinstate(moderator, user);
    await eventually(() => {
      const published = users.events.filter(
        ({ type, data }) => type === 'user.standing_changed' && data.userId === user.id,
      );
      expect(published.map(({ data }) => data)).toEqual([
        { userId: user.id, role: 'MODERATOR', suspended: false, version: ahead + 1 },
        { userId: user.id, role: 'MODERATOR', suspended: true, version: ahead + 2 },
        { userId: user.id, role: 'MEMBER', suspended: true, version: ahead + 3 },
        { userId: user.id, role: 'MEMBER', suspended: false, version: ahead + 4 },
      ]);
    });
    expect(decodeJwt((await users.signIn('climber')).token).ver).toBe(ahead + 4);
  });
});
