import { checkInput, refuse, requireViewer, userIds, type Refused, type Viewer } from '@braid/kit';
import { hashPassword } from '../secrets/passwords.js';
import { createRandomToken, hashRandomToken } from '../secrets/random-tokens.js';
import { forgetAttempts } from '../store/password-attempts.js';
import { findUserIdOfPasswordToken, replacePasswordToken, spendPasswordToken } from '../store/password-tokens.js';
import type { Db } from '../store/tables.js';
import { findLogin, lockUsers, updateUser } from '../store/users.js';
import { firstPasswordRules } from './input.js';
import type { SessionResult, Sessions } from './sessions.js';
import { NO_SUCH_USER } from './user-result.js';

const ADMINS_ONLY = refuse('FORBIDDEN', null, 'Only an admin may issue a password token.');
const HAS_PASSWORD = refuse('CONFLICT', 'id', 'This user has a password already.');
const DEAD_TOKEN = refuse('BAD_CREDENTIALS', 'token', 'This token is not valid. Ask an admin for a new one.');

/** How a user who was imported gets a password. An account that has one cannot be taken over this way. */
export class FirstPasswords {
  readonly #db: Db;
  readonly #sessions: Sessions;

  constructor(db: Db, sessions: Sessions) {
    this.#db = db;
    this.#sessions = sessions;
  }

  async issueToken(
    viewer: Viewer | null,
    id: string,
  ): Promise<{ token: string; expiresAt: Date; userErrors: [] } | Refused> {
    if (requireViewer(viewer).role !== 'ADMIN') return ADMINS_ONLY;
    if (!userIds.matches(id)) return NO_SUCH_USER;

    return this.#db.transaction().execute(async (tx) => {
      await lockUsers(tx, [id]);
      const login = await findLogin(tx, 'id', id);
      if (!login) return NO_SUCH_USER;
      if (login.passwordHash !== null) return HAS_PASSWORD;
      const token = createRandomToken();
      return { token, expiresAt: await replacePasswordToken(tx, id, hashRandomToken(token)), userErrors: [] };
    });
  }

  async set(input: { token: string; password: string }): Promise<SessionResult> {
    const checked = checkInput(firstPasswordRules, input);
    if ('userErrors' in checked) return checked;
    const hash = hashRandomToken(input.token);
    const id = await findUserIdOfPasswordToken(this.#db, hash);
    if (!id) return DEAD_TOKEN;

    const passwordHash = await hashPassword(checked.valid.password);
    return this.#db.transaction().execute(async (tx) => {
      const [user] = await lockUsers(tx, [id]);
      if (!user || !(await spendPasswordToken(tx, hash))) return DEAD_TOKEN;
      await updateUser(tx, id, { passwordHash });
      await forgetAttempts(tx, id);
      return this.#sessions.start(tx, user);
    });
  }
}
