import { eventually, openTestBed, type TestBed } from '@braid/kit/testing';
import { usersService } from '@braid/users';
import { sql, type Kysely } from 'kysely';
import { pino } from 'pino';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { mutate, newAccount } from '../support/account.js';
import { startSmtpInbox, type ReceivedMail, type SmtpInbox } from './smtp-inbox.js';

let bed: TestBed, db: Kysely<unknown>, inbox: SmtpInbox;
beforeAll(async () => {
  [bed, inbox] = await Promise.all([openTestBed(), startSmtpInbox()]);
  db = await bed.database.open('users', []);
});
afterEach(() => void (inbox.screen = () => undefined));
afterAll(() => Promise.all([bed.close(), inbox.close()]));

async function startUsers(SMTP_URL = inbox.url) {
  const log: string[] = [];
  const logger = pino({ level: 'trace' }, { write: (line) => void log.push(line) });
  const env = { SMTP_URL, BRAID_SITE_URL: 'https://blog.example', BRAID_STATEMENT_TIMEOUT_MS: '60000' };
  const service = await bed.start(usersService, { env, logger });
  onTestFinished(service.stop);
  return { ...service, log, logs: (text: string) => eventually(() => expect(log.join()).toContain(text)) };
}

const waitingMail = async () => (await sql`select * from mail_outbox`.execute(db)).rows;
const outboxEmpties = () => eventually(async () => expect(await waitingMail()).toEqual([]));
const verify = (url: string, { token }: ReceivedMail) => mutate(url, `verifyEmail(token: "${token}") { user { id } }`);
const mailTo = (address: string) => inbox.received.filter(({ recipients }) => recipients.includes(address));

describe('mail to an SMTP server', () => {
  it('is tried again after a refusal, whose quote of the link reaches no log or table', async () => {
    const users = await startUsers();
    const refused: ReceivedMail[] = [];
    inbox.screen = (mail) => (
      refused.push(mail),
      { responseCode: 451, message: `Greylisted: ${mail.link} ${mail.token}` }
    );
    const { email } = await newAccount(users.url);
    const stored = await eventually(async () => {
      const text = JSON.stringify(await waitingMail());
      expect(text).toContain('451 Greylisted');
      return text;
    });
    inbox.screen = () => undefined;

    const accepted = await inbox.take(email, /Verify/);
    await verify(users.url, accepted);
    await outboxEmpties();
    await users.logs('451 Greylisted');
    const traces = JSON.stringify([users.log, stored, bed.events]);
    for (const { token } of [...refused, accepted]) expect(traces).not.toContain(token);
  });

  it('is given up after a refusal for good, which holds up no other', async () => {
    const users = await startUsers();
    inbox.screen = ({ recipients }) =>
      recipients[0] === 'gone@example.com' ? { responseCode: 550, message: 'No such user' } : undefined;
    await newAccount(users.url, 'gone');
    await inbox.take((await newAccount(users.url)).email, /Verify/);
    await outboxEmpties();
    await users.logs('gave up on a mail');
  });

  it('waits out a wrong login and a restart, and two replicas send each once', async () => {
    const misconfigured = await startUsers(inbox.url.replace('word', 'wrong'));
    const accounts = await Promise.all([1, 2, 3, 4].map(() => newAccount(misconfigured.url)));
    await misconfigured.logs('535');
    await misconfigured.stop();

    await Promise.all([startUsers(), startUsers()]);
    await outboxEmpties();
    expect(accounts.map(({ email }) => mailTo(email).length)).toEqual([1, 1, 1, 1]);
  });

  it('is not sent to a server whose certificate is not trusted', async () => {
    const users = await startUsers(`${inbox.url}?requireTLS=true`);
    const { email } = await newAccount(users.url);
    await users.logs('certificate');
    expect(mailTo(email)).toEqual([]);
  });

  it('holds up neither requests nor a stop while the server hangs, and is not lost', async () => {
    const users = await startUsers();
    const isHanging = new Promise((resolve) => (inbox.screen = (mail) => (resolve(mail), new Promise(() => {}))));
    await newAccount(users.url);
    await isHanging;
    const { email } = await newAccount(users.url);
    await users.stop();

    inbox.screen = () => undefined;
    const restarted = await startUsers();
    await verify(restarted.url, await inbox.take(email, /Verify/));
    await outboxEmpties();
  });

  it("takes no header, recipient or link from a user's text or a request's headers", async () => {
    const users = await startUsers();
    const email = "o'hara+x=?utf-8?q?=0a?=@example.com";
    const input = { username: 'Bcc', name: 'x" <evil@example.com>, "y', email, password: 'long enough' };
    await fetch(users.url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'x-forwarded-host': 'evil.example',
        origin: 'https://evil.example',
      },
      body: JSON.stringify({
        query: 'mutation ($input: SignUpInput!) { signUp(input: $input) { accessToken } }',
        variables: { input },
      }),
    });
    const mail = await inbox.take(email, /Verify/);
    expect(mail.recipients).toEqual([email]);
    expect(mail.link?.href).toBe(`https://blog.example/verify-email?token=${mail.token}`);
    expect(JSON.stringify(mail)).not.toContain('evil');
    expect(mail.headers.map(({ key }) => key).sort()).toEqual([
      'auto-submitted',
      'content-transfer-encoding',
      'content-type',
      'date',
      'from',
      'message-id',
      'mime-version',
      'subject',
      'to',
    ]);
  });
});
