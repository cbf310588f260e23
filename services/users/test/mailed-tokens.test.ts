import { failedWith } from '@braid/kit/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { usersService } from '../src/index.js';
import { openMailingBed, USER } from './mailing-bed.js';
import { PASSWORD, SESSION } from './users-bed.js';

let users;
beforeAll(async () => void (users = await openMailingBed()));
afterAll(() => users.close());

const BAD_TOKEN = failedWith('BAD_CREDENTIALS', 'token');
const RESET = 'mutation ($email: String!) { requestPasswordReset(email: $email) }';

const requestReset = (email) => users.ask(null, RESET, { email });
const setPassword = (token, password = 'a new password') =>
  users.ask(null, `mutation { setPassword(token: "${token}", password: "${password}") { ${SESSION} } }`);
const spend = (field, token) => users.ask(null, `mutation { ${field}(token: "${token}") { ${USER} } }`);
const addressOf = (viewer) => users.ask(viewer, '{ me { email emailVerified } }');
const changePassword = (viewer) =>
  users.ask(viewer, `mutation { changePassword(current: "${PASSWORD}", new: "another one") { ${SESSION} } }`);
const changeEmail = (viewer, email, password = PASSWORD) =>
  users.ask(viewer, `mutation ($email: String!) { changeEmail(email: $email, password: "${password}") { ${USER} } }`, {
    email,
  });

describe('a password reset', () => {
  it('mails a link that works once, ends the sessions and proves the address', async () => {
    const user = await users.signUp({ username: 'Forgetful', email: 'Forgetful@example.com' });
    expect(await requestReset(' FORGETFUL@example.com ')).toBe(true);
    const { to, text, token } = (await users.takeMail()).find(({ subject }) => subject === 'Reset your password');
    expect(to).toBe('Forgetful@example.com');
    expect(text).toContain(`\nhttps://blog.example/my/reset-password?token=${token}\n`);
    expect(
      JSON.stringify([users.events, await users.db.selectFrom('mailedTokens').selectAll().execute()]),
    ).not.toContain(token);

    const sessions = (await Promise.all([setPassword(token), setPassword(token)])).filter((result) => result.token);
    expect(await Promise.all([user, ...sessions].map(addressOf))).toEqual([null, { email: to, emailVerified: true }]);
    expect((await users.signIn('forgetful', 'a new password')).user.id).toBe(user.id);
  });

  it('answers alike for an unknown address, up to the same limit, and mails it nothing', async () => {
    const { email } = await users.signUp();
    await users.takeMail();
    for (const address of [email, 'nobody@example.com']) {
      for (const spelling of [address, address.toUpperCase(), ` ${address}`]) {
        expect(await requestReset(spelling)).toBe(true);
      }
      await expect(requestReset(address)).rejects.toThrow('RATE_LIMITED');
    }
    expect((await users.takeMail()).map(({ to }) => to)).toEqual([email, email, email]);
  });

  it("lets a stranger cancel neither an admin's token nor an earlier mail, and spending one cancels all", async () => {
    const [admin, first, second] = [await users.signUpAs('admin'), await users.signUp(), await users.signUp()];
    const issued = [];
    for (const { id, email } of [first, second]) {
      issued.push((await users.ask(admin, `mutation { issuePasswordToken(id: "${id}") { token } }`)).token);
      await Promise.all([requestReset(email), requestReset(email)]);
    }
    const mail = (await users.takeMail()).filter(({ subject }) => subject.startsWith('Reset'));
    const [ofFirst, ofSecond] = [first, second].map(({ email }) => mail.filter(({ to }) => to === email));

    expect((await setPassword(issued[0])).user.id).toBe(first.id);
    expect((await setPassword(ofSecond[0].token)).user.id).toBe(second.id);
    for (const token of [ofFirst[0].token, ofSecond[1].token, issued[1]]) {
      expect(await setPassword(token)).toMatchObject(BAD_TOKEN);
    }
  });

  it('lasts an hour, and no longer than the password that it would replace', async () => {
    const [late, changer] = [await users.signUp(), await users.signUp()];
    await Promise.all([requestReset(late.email), requestReset(changer.email)]);
    const resets = (await users.takeMail()).filter(({ subject }) => subject.startsWith('Reset'));

    const ofLate = users.db.selectFrom('mailedTokens').where('userId', '=', late.id);
    const { expiresAt } = await ofLate.select('expiresAt').where('purpose', '=', 'password reset').executeTakeFirst();
    expect((expiresAt - Date.now()) / 3_600_000).toBeCloseTo(1, 1);
    await users.db
      .updateTable('mailedTokens')
      .set({ expiresAt: new Date(0) })
      .where('userId', '=', late.id)
      .execute();
    await changePassword(changer);
    expect(await Promise.all(resets.map(({ token }) => setPassword(token)))).toMatchObject([BAD_TOKEN, BAD_TOKEN]);
  });

  it('mails nothing to a placeholder, or to text that is not one address', async () => {
    const { email } = await users.signUp({ email: 'author@wordpress.invalid' });
    expect(await requestReset(email)).toBe(true);
    for (const text of ['', 'a@example.com, b@example.com', 'a@example.com\r\nBcc: b@example.com', 'a\0@example.com']) {
      expect(await requestReset(text)).toBe(false);
    }
    expect(await users.takeMail()).toEqual([]);
  });
});

describe('verifying an address', () => {
  const askAgain = (viewer) => users.ask(viewer, `mutation { requestEmailVerification { ${USER} } }`);

  it('takes a token from sign-up or a later one, which is good for nothing else', async () => {
    const [user, stranger] = [await users.signUp(), await users.signUp()];
    await Promise.all([askAgain(user), askAgain(user)]);
    await expect(askAgain(user)).rejects.toThrow('RATE_LIMITED');
    const [first, second] = await users.takeTokens(user.email, 'Verify');
    expect(await setPassword(first)).toMatchObject(BAD_TOKEN);
    expect(await spend('confirmEmailChange', first)).toMatchObject(BAD_TOKEN);
    expect((await addressOf(user)).emailVerified).toBe(false);

    expect(await spend('verifyEmail', first)).toEqual({ user: { id: user.id }, userErrors: [] });
    expect((await addressOf(user)).emailVerified).toBe(true);
    expect(await users.ask(stranger, `{ user(id: "${user.id}") { emailVerified } }`)).toEqual({ emailVerified: null });
    for (const token of [first, second]) expect(await spend('verifyEmail', token)).toMatchObject(BAD_TOKEN);
    expect((await askAgain(user)).userErrors).toEqual([]);
  });
});

describe('changing an address', () => {
  it('waits for the new address, tells the old one, and cancels what was sent there', async () => {
    const user = await users.signUp();
    await requestReset(user.email);
    await changeEmail(user, 'moved@example.com');
    const [verification, reset, confirmation, notice] = await users.takeMail();
    expect(confirmation.to).toBe('moved@example.com');
    expect(notice).toMatchObject({ to: user.email, text: expect.stringContaining('moved@'), token: undefined });
    expect(await addressOf(user)).toEqual({ email: user.email, emailVerified: false });

    expect((await spend('confirmEmailChange', confirmation.token)).userErrors).toEqual([]);
    expect(await addressOf(user)).toEqual({ email: 'moved@example.com', emailVerified: true });
    expect(await setPassword(reset.token)).toMatchObject(BAD_TOKEN);
    expect(await spend('verifyEmail', verification.token)).toMatchObject(BAD_TOKEN);
    expect(await spend('confirmEmailChange', confirmation.token)).toMatchObject(BAD_TOKEN);
    await requestReset(user.email);
    expect(await users.takeMail()).toMatchObject([{ to: user.email, subject: 'Your email address has changed' }]);
  });

  it('needs the password and a free address, also by the time that it is confirmed', async () => {
    const [user, other] = [await users.signUp(), await users.signUp()];
    expect(await changeEmail(user, 'free@example.com', 'wrong')).toMatchObject(
      failedWith('BAD_CREDENTIALS', 'password'),
    );
    expect(await changeEmail(user, other.email.toUpperCase())).toMatchObject(failedWith('TAKEN', 'email'));
    for (const email of [user.email, 'a@example.com\nBcc: b@example.com']) {
      expect(await changeEmail(user, email)).toMatchObject(failedWith('INVALID', 'email'));
    }

    await changeEmail(user, 'free@example.com');
    const [token] = await users.takeTokens('free@example.com', 'Confirm');
    await users.signUp({ email: 'FREE@example.com' });
    expect(await spend('confirmEmailChange', token)).toMatchObject(failedWith('TAKEN', 'token'));
    expect((await addressOf(user)).email).toBe(user.email);
  });

  it('is cancelled by a later change, a new password, a reset or a suspension', async () => {
    const moderator = await users.signUpAs('moderator');
    const [again, changer, resetter, suspended] = await Promise.all([1, 2, 3, 4].map(() => users.signUp()));
    for (const user of [again, changer, resetter, suspended]) await changeEmail(user, `new.${user.email}`);
    await requestReset(resetter.email);
    const mail = await users.takeMail();

    await changeEmail(again, 'later@example.com');
    await changePassword(changer);
    await setPassword(mail.at(-1).token);
    await users.ask(moderator, `mutation { suspendUser(id: "${suspended.id}") { ${USER} } }`);
    const results = mail
      .filter(({ to }) => to.startsWith('new.'))
      .map(({ token }) => spend('confirmEmailChange', token));
    expect(await Promise.all(results)).toMatchObject(Array(4).fill(BAD_TOKEN));
  });

  it('lets one account write to three addresses an hour', async () => {
    const user = await users.signUp();
    for (const name of ['a', 'b', 'c']) await changeEmail(user, `${name}@example.org`);
    await expect(changeEmail(user, 'd@example.org')).rejects.toThrow('RATE_LIMITED');
  });
});

describe('a service with no mail', () => {
  it('still signs up, and says why it cannot reset a password, whatever the address', async () => {
    const mute = await users.start(usersService);
    const input = { username: 'quiet', email: 'quiet@example.com', name: 'Quiet', password: PASSWORD };
    const signUp = `mutation ($input: SignUpInput!) { signUp(input: $input) { ${USER} } }`;
    expect((await mute.ask(null, signUp, { input })).userErrors).toEqual([]);
    for (const email of [input.email, 'unknown@example.com']) {
      await expect(mute.ask(null, RESET, { email })).rejects.toThrow(/SMTP_URL.*SERVICE_UNAVAILABLE/);
    }
  });
});
