import { createHash } from 'node:crypto';
import { rateLimited, serviceUnavailable } from '@braid/kit';
import { insertMail, type NewMail } from '../store/mail-outbox.js';
import { countAttempt, forgetAttempts } from '../store/password-attempts.js';
import type { Db, MailKind } from '../store/tables.js';

const MAX_MAILS = 3;
// No longer than a reset token lasts. So when a stranger has used up an address's mails, one of them still works.
const WINDOW_SECONDS = 3_600;

/** Each kind is counted apart, so that no other mail can keep a password reset from its owner. */
function keyOf(kind: MailKind, address: string): string {
  return `${kind} to ${createHash('sha256').update(address.toLowerCase()).digest('base64url')}`;
}

/** Puts mail in the outbox, so that it is sent if, and only if, the transaction commits. Its rate limit covers all mail. */
export class Mailer {
  readonly #canSend: boolean;
  readonly #isThrottled: boolean;

  constructor(canSend: boolean, isThrottled: boolean) {
    this.#canSend = canSend;
    this.#isThrottled = isThrottled;
  }

  /** For mail that the caller asked for. Throws if it cannot be sent. */
  async send(tx: Db, mail: NewMail): Promise<void> {
    if (!this.#canSend) {
      throw serviceUnavailable('This site cannot send mail. Its operator must set SMTP_URL for the users service.');
    }
    await this.throttle(tx, keyOf(mail.kind, mail.address));
    await insertMail(tx, mail);
  }

  /** For mail that comes with another change, which must not fail for the sake of it. */
  async sendIfPossible(tx: Db, mail: NewMail): Promise<void> {
    if (this.#canSend && !(await this.#secondsToWait(tx, keyOf(mail.kind, mail.address)))) await insertMail(tx, mail);
  }

  /** Counts a mail under `key`, and throws if there have been too many. */
  async throttle(tx: Db, key: string): Promise<void> {
    const seconds = await this.#secondsToWait(tx, key);
    if (seconds)
      throw rateLimited(`Too many mails were asked for. Use one of them, or wait ${seconds} seconds.`, seconds);
  }

  /** Starts the count again, once the recipient has shown that the mail was wanted. */
  forget(tx: Db, kind: MailKind, address: string): Promise<void> {
    return forgetAttempts(tx, keyOf(kind, address));
  }

  async #secondsToWait(tx: Db, key: string): Promise<number> {
    if (!this.#isThrottled) return 0;
    const { attempts, secondsLeft } = await countAttempt(tx, key, WINDOW_SECONDS);
    return attempts > MAX_MAILS ? secondsLeft : 0;
  }
}
