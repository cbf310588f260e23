import { failedWith } from '@braid/kit/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { issueInvitation } from '../src/index.js';
import { openMailingBed } from './mailing-bed.js';

let users, admin;
beforeAll(async () => {
  users = await openMailingBed({ BRAID_SIGN_UP: 'closed' });
  const invitation = await issueInvitation(users.database, 'owner@example.com', 'admin');
  admin = await users.signUp({ username: 'owner', email: 'owner@example.com', invitation });
});
afterAll(() => users.close());

const BAD_INVITATION = failedWith('BAD_CREDENTIALS', 'invitation');

const call = (field, viewer, email) =>
  users.ask(viewer, `mutation ($email: String!) { ${field}(email: $email) { email userErrors { code field } } }`, {
    email,
  });

async function invite(email) {
  expect(await call('inviteUser', admin, email)).toEqual({ email, userErrors: [] });
  return (await users.takeTokens(email, 'invited'))[0];
}

describe('closed sign-up', () => {
  it("lets in the operator's first admin, and tells nobody else which names are taken", async () => {
    expect(await users.ask(admin, '{ me { role } }')).toEqual({ role: 'ADMIN' });
    for (const changes of [{}, { username: 'owner' }, { invitation: '' }]) {
      expect(await users.trySignUp(changes)).toMatchObject(failedWith('FORBIDDEN', 'invitation'));
    }
    expect(await users.trySignUp({ invitation: 'made up' })).toMatchObject(BAD_INVITATION);
    await expect(issueInvitation(users.database, 'OWNER@example.com', 'member')).rejects.toThrow('braid grant');
    await expect(issueInvitation(users.database, 'owner', 'member')).rejects.toThrow('not an email address');
  });

  it('lets an invited address in once, as a verified member, and a refusal does not spend the invitation', async () => {
    const email = 'guest@example.com';
    const invitation = await invite(email);
    expect(await users.trySignUp({ invitation })).toMatchObject(failedWith('INVALID', 'email'));
    expect(await users.trySignUp({ invitation, email, username: 'owner' })).toMatchObject(
      failedWith('TAKEN', 'username'),
    );

    const tries = await Promise.all(
      [email, email.toUpperCase()].map((email) => users.trySignUp({ invitation, email })),
    );
    const guest = tries.find(({ token }) => token);
    expect(tries.filter((result) => result !== guest)).toMatchObject([BAD_INVITATION]);
    expect(await users.ask(guest, '{ me { role emailVerified } }')).toEqual({ role: 'MEMBER', emailVerified: true });

    for (const field of ['inviteUser', 'revokeInvitation']) {
      expect(await call(field, guest, 'friend@example.com')).toMatchObject(failedWith('FORBIDDEN', null));
    }
    expect(await call('inviteUser', admin, email)).toMatchObject(failedWith('TAKEN', 'email'));
    expect(await call('inviteUser', admin, 'a@example.com, b@example.com')).toMatchObject(
      failedWith('INVALID', 'email'),
    );
    expect(await users.takeMail()).toEqual([]);
  });

  it('refuses an invitation that was revoked, even before it was sent, or that has expired', async () => {
    const email = 'unwelcome@example.com';
    const revoked = await invite(email);
    await call('inviteUser', admin, email);
    expect((await call('revokeInvitation', admin, email.toUpperCase())).userErrors).toEqual([]);
    for (const invitation of [revoked, ...(await users.takeTokens(email, 'invited'))]) {
      expect(await users.trySignUp({ email, invitation })).toMatchObject(BAD_INVITATION);
    }
    expect(await call('revokeInvitation', admin, email)).toMatchObject(failedWith('NOT_FOUND', 'email'));

    const invitation = await invite(email);
    await users.db
      .updateTable('mailedTokens')
      .set({ expiresAt: new Date(0) })
      .execute();
    expect(await users.trySignUp({ email, invitation })).toMatchObject(BAD_INVITATION);
  });
});
