import { checkInput, requireWriter, userError, type UserErrorPayload, type Viewer } from '@braid/kit';
import { userIds } from '../contracts.js';
import { createRandomToken, hashPassword, hashRandomToken } from '../secrets/hashing.js';
import { cancelMailedTokens, findMailedToken, spendMailedToken } from '../store/mailed-tokens.js';
import { forgetAttempts } from '../store/password-attempts.js';
import { deletePasswordTokenOf, findUserIdOfPasswordToken } from '../store/password-tokens.js';
import { replacePasswordToken, spendPasswordToken } from '../store/password-tokens.js';
import { deleteSessionsOf } from '../store/sessions.js';
import type { Db } from '../store/tables.js';
import { lockUsers, updateUser } from '../store/users.js';
import { INVALID_TOKEN, NO_SUCH_USER } from './errors.js';
import { emailRule, resetPasswordRules } from './input.js';
import type { Mailer } from './mailer.js';
import { signedInAccount } from './password-check.js';
import type { SessionResult, Sessions } from './sessions.js';

const ADMINS_ONLY = userError('FORBIDDEN', null, 'Only an admin may issue a password token.');

/** Sets a password by a token, for a user who has forgotten theirs or was imported without one. */
export class PasswordResets {
  readonly #db: Db;
  readonly #sessions: Sessions;
  readonly #mailer: Mailer;

  constructor(db: Db, sessions: Sessions, mailer: Mailer) {
    this.#db = db;
    this.#sessions = sessions;
    this.#mailer = mailer;
  }

  /**
   * Runs the same statements for every address, so neither the answer nor its time tells which have an account. The
   * mail relay looks the address up later.
   */
  async request(email: string): Promise<boolean> {
    const address = emailRule.safeParse(email).data;
    if (!address) return false;
    await this.#db.transaction().execute((tx) => this.#mailer.send(tx, { kind: 'password reset', address }));
    return true;
  }

  /** The password and the sessions stay as they are until the token is spent. */
  async issueToken(
    viewer: Viewer | null,
    id: string,
  ): Promise<{ token: string; expiresAt: Date; userErrors: [] } | UserErrorPayload> {
    const admin = requireWriter(viewer);
    if (admin.role !== 'ADMIN') return ADMINS_ONLY;
    if (!userIds.matches(id)) return NO_SUCH_USER;

    return this.#db.transaction().execute(async (tx) => {
      // Checked again under a lock, or an admin who is being demoted could still take over another admin's account.
      const locked = await lockUsers(tx, [admin.id, id]);
      if (locked.find((user) => user.id === admin.id)?.role !== 'ADMIN') return ADMINS_ONLY;
      if (!locked.some((user) => user.id === id)) return NO_SUCH_USER;
      const token = createRandomToken();
      return { token, expiresAt: await replacePasswordToken(tx, id, hashRandomToken(token)), userErrors: [] };
    });
  }

  async set(input: { token: string; password: string }): Promise<SessionResult> {
    const checked = checkInput(resetPasswordRules, input);
    if ('userErrors' in checked) return checked;
    const hash = hashRandomToken(input.token);
    const mailed = await findMailedToken(this.#db, 'password reset', hash);
    const id = mailed?.userId ?? (await findUserIdOfPasswordToken(this.#db, hash));
    if (!id) return INVALID_TOKEN;

    const passwordHash = await hashPassword(checked.valid.password);
    return this.#db.transaction().execute(async (tx) => {
      const [user] = await lockUsers(tx, [id]);
      if (!user || !(await (mailed ? spendMailedToken : spendPasswordToken)(tx, hash))) return INVALID_TOKEN;
      // A token that came by mail also proves the address.
      const emailVerifiedAt = user.emailVerifiedAt ?? (mailed ? new Date() : null);
      await updateUser(tx, id, { passwordHash, emailVerifiedAt });
      await deletePasswordTokenOf(tx, id);
      await cancelMailedTokens(tx, id, ['password reset', 'email change']);
      await this.#mailer.forget(tx, 'password reset', user.email);
      // Whoever knew the old password may still be signed in, and may have used up the account's attempts.
      await deleteSessionsOf(tx, id);
      for (const account of [id, signedInAccount(id)]) await forgetAttempts(tx, account);
      return this.#sessions.start(tx, { ...user, emailVerifiedAt });
    });
  }
}
