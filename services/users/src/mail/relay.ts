import { backoffMs, startWorker } from '@braid/events';
import type { Logger } from '@braid/runtime';
import { emailRule } from '../rules/input.js';
import { createRandomToken, hashRandomToken } from '../secrets/hashing.js';
import { deleteMail, leaseMail, lockMail, postponeMail, type LeasedMail } from '../store/mail-outbox.js';
import { insertMailedToken, pruneMailedTokens } from '../store/mailed-tokens.js';
import { pruneAttempts } from '../store/password-attempts.js';
import type { Db } from '../store/tables.js';
import { lockUserByEmail, lockUsers } from '../store/users.js';
import type { Facts } from './messages.js';
import { isPermanent, type Transport } from './transport.js';

// A request never wakes the relay. If it did, the work right after a response would tell that an address is known.
const POLL_MS = 500;
const SEND_TIMEOUT_MS = 30_000;
// Longer than a send can take, so that no two replicas send one mail.
const LEASE_SECONDS = 60;
// The waits double from a second to 15 minutes, so these attempts span about a day.
const RETRY = { attempts: 105, firstMs: 1_000, maxMs: 900_000 };
// A server that has accepted a message but not yet said so would get it again after a restart.
const STOP_GRACE_MS = 2_000;

/** Sends what is in the mail outbox, at least once. No transaction is open while it waits for the server. */
export function startMailRelay(db: Db, send: Transport, logger: Logger): { stop(): Promise<void> } {
  let sending: AbortController | undefined;

  async function relayNext(): Promise<boolean> {
    const mail = await leaseMail(db, LEASE_SECONDS);
    if (!mail) return false;
    const facts = await db.transaction().execute((tx) => prepare(tx, mail));
    if (!facts || (await attempt(mail, facts))) await deleteMail(db, mail.id);
    await pruneMailedTokens(db);
    await pruneAttempts(db);
    return true;
  }

  /** Returns whether the mail is done with. */
  async function attempt({ id, kind, attempts }: LeasedMail, facts: Facts): Promise<boolean> {
    const controller = (sending = new AbortController());
    const timer = setTimeout(() => controller.abort(new Error('The mail server took too long.')), SEND_TIMEOUT_MS);
    try {
      await send(facts, controller.signal);
      logger.debug({ mailId: id, kind }, 'sent a mail');
      return true;
    } catch (error) {
      const details = { mailId: id, kind, attempts, reason: withoutTokens(controller.signal.reason ?? error) };
      if (isPermanent(error) || attempts >= RETRY.attempts) {
        logger.error(details, 'gave up on a mail');
        return true;
      }
      logger.warn(details, 'could not send a mail, and will try again');
      await postponeMail(db, id, backoffMs(attempts, RETRY.firstMs, RETRY.maxMs) / 1_000, details.reason);
      return false;
    } finally {
      clearTimeout(timer);
    }
  }

  const worker = startWorker({ task: 'send mail', logger, pollMs: POLL_MS, round: relayNext });
  return {
    async stop() {
      const timer = setInterval(() => sending?.abort(new Error('The service is stopping.')), STOP_GRACE_MS);
      await worker.stop();
      clearInterval(timer);
    },
  };
}

/**
 * Returns what to say and to whom, or undefined if there is nobody to tell. The token is made only now, and only its
 * hash is stored, so no table or event ever holds one that works.
 */
async function prepare(tx: Db, mail: LeasedMail): Promise<Facts | undefined> {
  const { kind, address, userId, newAddress } = mail;
  // A restored address has passed no check, and RFC 2606 reserves ".invalid" for placeholders.
  if (!emailRule.safeParse(address).success || /\.invalid$/i.test(address)) return undefined;
  if (kind === 'email change requested' || kind === 'email changed') return { ...mail, to: address };

  // Whatever cancels a token takes these locks too, so it either finds the new token or has removed the mail.
  const [user] =
    kind === 'password reset' ? await lockUserByEmail(tx, address) : userId ? await lockUsers(tx, [userId]) : [];
  if ((!user && kind !== 'invitation') || !(await lockMail(tx, mail.id))) return undefined;

  const to = kind === 'password reset' && user ? user.email : address;
  const token = createRandomToken();
  await insertMailedToken(tx, { hash: hashRandomToken(token), purpose: kind, address: to, userId: user?.id });
  return { kind, to, token, username: user?.username ?? null, newAddress };
}

/** A server's refusal may quote the message, such as a link that its spam filter dislikes, whole or in pieces. */
function withoutTokens(error: unknown): string {
  return String(error)
    .replace(/token=\S*|[\w-]{24,}/g, '[hidden]')
    .replace(/\p{Cc}/gu, ' ');
}
