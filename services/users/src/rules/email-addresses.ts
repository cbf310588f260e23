import { violatedUniqueIndex } from '@braid/database';
import { checkInput, requireViewer, requireWriter, userError, type Viewer } from '@braid/kit';
import { hashRandomToken } from '../secrets/hashing.js';
import { cancelMailedTokens, findMailedToken, spendMailedToken } from '../store/mailed-tokens.js';
import type { Db, TokenPurpose, UserRow } from '../store/tables.js';
import { findLogin, lockLogin, lockUsers, updateUser } from '../store/users.js';
import { emailTaken, INVALID_TOKEN, sessionEnded, wrongPassword, type UserResult } from './errors.js';
import { addressRules } from './input.js';
import type { Mailer } from './mailer.js';
import type { PasswordCheck } from './password-check.js';

/** Verifies and changes email addresses. A token is enough to finish either, since mail is often read on another device. */
export class EmailAddresses {
  readonly #db: Db;
  readonly #mailer: Mailer;
  readonly #passwords: PasswordCheck;

  constructor(db: Db, mailer: Mailer, passwords: PasswordCheck) {
    this.#db = db;
    this.#mailer = mailer;
    this.#passwords = passwords;
  }

  requestVerification(viewer: Viewer | null): Promise<UserResult> {
    const { id } = requireViewer(viewer);
    return this.#db.transaction().execute(async (tx) => {
      const [user] = await lockUsers(tx, [id]);
      if (!user) throw sessionEnded();
      if (!user.emailVerifiedAt) await this.#mailer.send(tx, { kind: 'verification', address: user.email, userId: id });
      return { user, userErrors: [] };
    });
  }

  verify(token: string): Promise<UserResult> {
    return this.#spend('verification', token, async (tx, user) => {
      await cancelMailedTokens(tx, user.id, ['verification']);
      return updateUser(tx, user.id, { emailVerifiedAt: new Date() });
    });
  }

  /** The address stays as it is until the new one confirms. */
  async requestChange(viewer: Viewer | null, input: { email: string; password: string }): Promise<UserResult> {
    const { id } = requireWriter(viewer);
    const checked = checkInput(addressRules, input);
    if ('userErrors' in checked) return checked;
    const login = await this.#passwords.confirms(id, input.password);
    if (!login) return wrongPassword('password');

    const { email } = checked.valid;
    return this.#db.transaction().execute(async (tx) => {
      const user = await lockLogin(tx, login);
      if (!user) return wrongPassword('password');
      if (user.email === email) return userError('INVALID', 'email', 'This is your email address already.');
      const owner = await findLogin(tx, 'email', email);
      if (owner && owner.id !== id) return emailTaken('email');

      // Counted for the account too, or one account could write to any number of strangers.
      await this.#mailer.throttle(tx, `${id} changes address`);
      await cancelMailedTokens(tx, id, ['email change']);
      await this.#mailer.send(tx, { kind: 'email change', address: email, userId: id });
      await this.#tellOldAddress(tx, 'email change requested', user, email);
      return { user, userErrors: [] };
    });
  }

  async confirmChange(token: string): Promise<UserResult> {
    try {
      return await this.#spend('email change', token, async (tx, user, email) => {
        // Whoever reads the old address must have no way back in.
        await cancelMailedTokens(tx, user.id, ['password reset', 'verification', 'email change']);
        await this.#tellOldAddress(tx, 'email changed', user, email);
        return updateUser(tx, user.id, { email, emailVerifiedAt: new Date() });
      });
    } catch (error) {
      if (violatedUniqueIndex(error) === 'users_email') return emailTaken('token');
      throw error;
    }
  }

  async #spend(
    purpose: TokenPurpose,
    token: string,
    change: (tx: Db, user: UserRow, address: string) => Promise<UserRow | undefined>,
  ): Promise<UserResult> {
    const hash = hashRandomToken(token);
    const { userId, address } = (await findMailedToken(this.#db, purpose, hash)) ?? {};
    if (!userId || !address) return INVALID_TOKEN;

    return this.#db.transaction().execute(async (tx) => {
      const [before] = await lockUsers(tx, [userId]);
      const user = before && (await spendMailedToken(tx, hash)) && (await change(tx, before, address));
      return user ? { user, userErrors: [] } : INVALID_TOKEN;
    });
  }

  // The mail does not name the account's id, so that deleting the account does not take it back.
  #tellOldAddress(
    tx: Db,
    kind: 'email change requested' | 'email changed',
    { email, username }: UserRow,
    newAddress: string,
  ): Promise<void> {
    return this.#mailer.sendIfPossible(tx, { kind, address: email, username, newAddress });
  }
}
