import { createHash } from 'node:crypto';
import { idKind, userError, type UserErrorPayload } from '@braid/kit';
import type { UserModel } from '../models.js';
import { createRandomToken, hashRandomToken } from '../secrets/hashing.js';
import type { Signer } from '../secrets/signer.js';
import type { Db, UserRow } from '../store/tables.js';
import { findLogin, findUsers, lockLogin, type Login } from '../store/users.js';
import { emailRule, USERNAME } from './input.js';
import type { PasswordCheck } from './password-check.js';
import { standingVersionOf } from './standings.js';
import * as store from '../store/sessions.js';

export type SessionResult =
  { accessToken: string; refreshToken: string; user: UserModel; userErrors: [] } | UserErrorPayload;

const sessionIds = idKind('session_');

const WRONG_LOGIN = userError('BAD_CREDENTIALS', null, 'The login or the password is wrong.');
const INVALID_TOKEN = userError('BAD_CREDENTIALS', 'refreshToken', 'This refresh token is not valid. Sign in again.');

/** Starts, renews and ends sessions. */
export class Sessions {
  readonly #db: Db;
  readonly #signer: Signer;
  readonly #passwords: PasswordCheck;

  constructor(db: Db, signer: Signer, passwords: PasswordCheck) {
    this.#db = db;
    this.#signer = signer;
    this.#passwords = passwords;
  }

  async signIn(input: { login: string; password: string }): Promise<SessionResult> {
    const typed = input.login.trim();
    const found = await this.#findLogin(typed);
    // Hashed, since what was typed can be any text of any length.
    const account = found?.id ?? createHash('sha256').update(typed.toLowerCase()).digest('base64url');
    const login = await this.#passwords.passes(account, found, input.password);
    if (!login) return WRONG_LOGIN;

    return this.#db.transaction().execute(async (tx) => {
      // The password may have been changed while it was being checked.
      const user = await lockLogin(tx, login);
      return user ? this.start(tx, user) : WRONG_LOGIN;
    });
  }

  refresh(refreshToken: string): Promise<SessionResult> {
    const hash = hashRandomToken(refreshToken);
    return this.#db.transaction().execute(async (tx) => {
      const session = await store.findSessionOfToken(tx, hash);
      if (!session || !(await store.extendSession(tx, session.id))) return INVALID_TOKEN;

      if (!(await store.spendToken(tx, hash))) {
        // The token was used twice, so it may have been stolen. The session ends for both holders.
        await store.deleteSession(tx, session.id);
        return INVALID_TOKEN;
      }
      const [user] = await findUsers(tx, [session.userId]);
      return user ? this.issueTokens(tx, user, session.id) : INVALID_TOKEN;
    });
  }

  async signOut(refreshToken: string): Promise<boolean> {
    const session = await store.findSessionOfToken(this.#db, hashRandomToken(refreshToken));
    if (session) await store.deleteSession(this.#db, session.id);
    return session !== undefined;
  }

  async start(tx: Db, user: UserRow): Promise<SessionResult> {
    const sessionId = sessionIds.create();
    await store.pruneExpiredSessions(tx);
    await store.insertSession(tx, sessionId, user.id);
    return this.issueTokens(tx, user, sessionId);
  }

  async issueTokens(tx: Db, user: UserRow, sessionId: string): Promise<SessionResult> {
    const refreshToken = createRandomToken();
    await store.replaceToken(tx, sessionId, hashRandomToken(refreshToken));
    const accessToken = await this.#signer.sign({
      id: user.id,
      role: user.role,
      sessionId,
      isSuspended: user.suspendedAt !== null,
      standingVersion: standingVersionOf(user),
    });
    return { accessToken, refreshToken, user: { ...user, isSessionOwner: true }, userErrors: [] };
  }

  async #findLogin(login: string): Promise<Login | undefined> {
    if (USERNAME.test(login)) return findLogin(this.#db, 'username', login);
    return emailRule.safeParse(login).success ? findLogin(this.#db, 'email', login) : undefined;
  }
}
