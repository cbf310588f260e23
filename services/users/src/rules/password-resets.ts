import { checkInput, requireViewer, userError, type UserErrorPayload, type Viewer } from '@braid/kit';
import { userIds } from '../contracts.js';
import { createRandomToken, hashPassword, hashRandomToken } from '../secrets/hashing.js';
import { forgetAttempts } from '../store/password-attempts.js';
import { findUserIdOfPasswordToken, replacePasswordToken, spendPasswordToken } from '../store/password-tokens.js';
import { deleteSessionsOf } from '../store/sessions.js';
import type { Db } from '../store/tables.js';
import { lockUsers, updateUser } from '../store/users.js';
import { NO_SUCH_USER } from './errors.js';
import { resetPasswordRules } from './input.js';
import { signedInAccount } from './password-check.js';
import type { SessionResult, Sessions } from './sessions.js';

const ADMINS_ONLY = userError('FORBIDDEN', null, 'Only an admin may issue a password token.');
const INVALID_TOKEN = userError('BAD_CREDENTIALS', 'token', 'This token is not valid. Ask an admin for a new one.');

/** Sets a password by a token, for a user who has forgotten theirs or was imported without one. */
export class PasswordResets {
  readonly #db: Db;
  readonly #sessions: Sessions;

  constructor(db: Db, sessions: Sessions) {
    this.#db = db;
    this.#sessions = sessions;
  }

  /** The password and the sessions stay as they are until the token is spent. */
  async issueToken(
    viewer: Viewer | null,
    id: string,
  ): Promise<{ token: string; expiresAt: Date; userErrors: [] } | UserErrorPayload> {
    const admin = requireViewer(viewer);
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
    const id = await findUserIdOfPasswordToken(this.#db, hash);
    if (!id) return INVALID_TOKEN;

    const passwordHash = await hashPassword(checked.valid.password);
    return this.#db.transaction().execute(async (tx) => {
      const [user] = await lockUsers(tx, [id]);
      if (!user || !(await spendPasswordToken(tx, hash))) return INVALID_TOKEN;
      await updateUser(tx, id, { passwordHash });
      // Whoever knew the old password may still be signed in, and may have used up the account's attempts.
      await deleteSessionsOf(tx, id);
      for (const account of [id, signedInAccount(id)]) await forgetAttempts(tx, account);
      return this.#sessions.start(tx, user);
    });
  }
}
