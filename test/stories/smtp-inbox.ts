import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { eventually } from '@braid/kit/testing';
import PostalMime, { type Email } from 'postal-mime';
import { SMTPServer } from 'smtp-server';

export interface ReceivedMail extends Email {
  /** The envelope's recipients, whatever the headers say. */
  readonly recipients: string[];
  readonly link: URL | undefined;
  readonly token: string | undefined;
}

export interface SmtpInbox {
  /** With the login that the server asks for. */
  readonly url: string;
  /** All that it has accepted. */
  readonly received: readonly ReceivedMail[];
  /** Called for each message. What it returns is sent as a refusal, and the server waits for a promise. */
  screen: (mail: ReceivedMail) => Promise<Refusal | undefined> | Refusal | undefined;
  /** Waits for a mail that has not been taken yet. */
  take(recipient: string, subject: RegExp): Promise<ReceivedMail>;
  close(): Promise<void>;
}

interface Refusal {
  readonly responseCode: number;
  readonly message: string;
}

const [USER, PASSWORD] = ['braid@blog.example', 'p@ss/word'];

/** A real SMTP server on loopback. */
export async function startSmtpInbox(): Promise<SmtpInbox> {
  const received: ReceivedMail[] = [];
  const taken = new Set<ReceivedMail>();
  const server = new SMTPServer({
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _, done) =>
      username === USER && password === PASSWORD ? done(null, { user: USER }) : done(new Error('Wrong login')),
    onData(stream, { envelope }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      buffer(stream)
        .then(async (raw) => {
          const mail = await parse(raw, recipients);
          const refusal = await inbox.screen(mail);
          if (refusal) throw Object.assign(new Error(), refusal);
          received.push(mail);
        })
        .then(() => done(), done);
    },
  });
  // A sender that stops may hang up in the middle of a message.
  server.on('error', () => {});
  const socket = server.listen(0, '127.0.0.1');
  await once(socket, 'listening');

  const login = [USER, PASSWORD].map(encodeURIComponent).join(':');
  const inbox: SmtpInbox = {
    url: `smtp://${login}@127.0.0.1:${(socket.address() as AddressInfo).port}`,
    received,
    screen: () => undefined,
    take: (recipient, subject) =>
      eventually(() => {
        const mail = received.find(
          (mail) => !taken.has(mail) && mail.recipients.includes(recipient) && subject.test(mail.subject ?? ''),
        );
        if (!mail) throw new Error(`No mail about ${subject} has come for ${recipient}.`);
        taken.add(mail);
        return mail;
      }),
    close: () => new Promise((resolve) => server.close(() => resolve())),
  };
  return inbox;
}

async function parse(raw: Buffer, recipients: string[]): Promise<ReceivedMail> {
  const email = await PostalMime.parse(raw);
  const [link, token] = [/^https?:\S+$/m, /^[\w-]{43}$/m].map((line) => line.exec(email.text ?? '')?.[0]);
  return { ...email, recipients, link: link ? new URL(link) : undefined, token };
}
