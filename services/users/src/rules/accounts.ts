import { violatedUniqueIndex } from '@braid/database';
import type { Outbox } from '@braid/events';
import { checkInput, lockIds, requireViewer, userError } from '@braid/kit';
import type { Invalidate, Role, ServiceParts, UserErrorPayload, Viewer } from '@braid/kit';
import { userDeleted, userIds } from '../contracts.js';
import type { SignUpInput, UpdateProfileInput } from '../generated/resolvers.js';
import { hashPassword } from '../secrets/hashing.js';
import { deletePasswordTokenOf } from '../store/password-tokens.js';
import { deleteOtherSessions, extendSession } from '../store/sessions.js';
import type { Db, Tables } from '../store/tables.js';
import { deleteUser, findLogin, insertUser, lockLogin, lockUsers, updateUser, type Login } from '../store/users.js';
import { FOLLOWS, SEARCHES, tagsOfAddOrRemove, userTag } from './cache-tags.js';
import { NO_SUCH_USER, sessionEnded, type UserResult } from './errors.js';
import { newPasswordRules, profileRules, signUpRules } from './input.js';
import { signedInAccount, type PasswordCheck } from './password-check.js';
import type { SessionResult, Sessions } from './sessions.js';

const ADMINS_ONLY = userError('FORBIDDEN', null, 'Only an admin may set roles.');
const wrongPassword = (field: string) => userError('BAD_CREDENTIALS', field, 'The password is wrong.');

/** Makes, changes and deletes accounts. */
export class Accounts {
  readonly #db: Db;
  readonly #outbox: Outbox<Tables>;
  readonly #sessions: Sessions;
  readonly #passwords: PasswordCheck;
  readonly #invalidate: Invalidate;

  constructor(
    { db, outbox }: ServiceParts<Tables>,
    sessions: Sessions,
    passwords: PasswordCheck,
    invalidate: Invalidate,
  ) {
    this.#db = db;
    this.#outbox = outbox;
    this.#sessions = sessions;
    this.#passwords = passwords;
    this.#invalidate = invalidate;
  }

  async signUp(input: SignUpInput): Promise<SessionResult> {
    const checked = checkInput(signUpRules, input);
    if ('userErrors' in checked) return checked;

    const { password, ...profile } = checked.valid;
    const values = { ...profile, id: userIds.create(), passwordHash: await hashPassword(password) };
    try {
      return await this.#db.transaction().execute(async (tx) => {
        const user = await insertUser(tx, values);
        await this.#invalidate(tx, tagsOfAddOrRemove(user));
        return this.#sessions.start(tx, user);
      });
    } catch (error) {
      const index = violatedUniqueIndex(error);
      if (index === 'users_username') return userError('TAKEN', 'username', 'This username is taken.');
      if (index === 'users_email') return userError('TAKEN', 'email', 'This email address already has an account.');
      throw error;
    }
  }

  async updateProfile(viewer: Viewer | null, input: UpdateProfileInput): Promise<UserResult> {
    const { id } = requireViewer(viewer);
    const checked = checkInput(profileRules, input);
    if ('userErrors' in checked) return checked;

    return this.#db.transaction().execute(async (tx) => {
      const user = await updateUser(tx, id, checked.valid);
      if (!user) throw sessionEnded();
      await this.#invalidate(tx, checked.valid.name === undefined ? [userTag(id)] : [userTag(id), SEARCHES]);
      return { user, userErrors: [] };
    });
  }

  async changePassword(viewer: Viewer | null, passwords: { current: string; new: string }): Promise<SessionResult> {
    const self = requireViewer(viewer);
    const checked = checkInput(newPasswordRules, passwords);
    if ('userErrors' in checked) return checked;
    const login = await this.#confirm(self, passwords.current);
    if (!login) return wrongPassword('current');

    const passwordHash = await hashPassword(checked.valid.new);
    return this.#db.transaction().execute(async (tx) => {
      const user = await lockLogin(tx, login);
      if (!user) return wrongPassword('current');
      if (!(await extendSession(tx, self.sessionId))) throw sessionEnded();
      await updateUser(tx, self.id, { passwordHash });
      await deleteOtherSessions(tx, self);
      await deletePasswordTokenOf(tx, self.id);
      return this.#sessions.issueTokens(tx, user, self.sessionId);
    });
  }

  async setRole(viewer: Viewer | null, id: string, role: Role): Promise<UserResult> {
    const admin = requireViewer(viewer);
    if (admin.role !== 'ADMIN') return ADMINS_ONLY;
    if (!userIds.matches(id)) return NO_SUCH_USER;

    return this.#db.transaction().execute(async (tx) => {
      // Checked again under a lock, or two admins could demote each other at once.
      const locked = await lockUsers(tx, [admin.id, id]);
      if (locked.find((user) => user.id === admin.id)?.role !== 'ADMIN') return ADMINS_ONLY;
      const user = await updateUser(tx, id, { role });
      if (!user) return NO_SUCH_USER;
      await this.#invalidate(tx, [userTag(id)]);
      return { user, userErrors: [] };
    });
  }

  async delete(
    viewer: Viewer | null,
    password: string,
  ): Promise<{ deletedId: string; userErrors: [] } | UserErrorPayload> {
    const login = await this.#confirm(requireViewer(viewer), password);
    if (!login) return wrongPassword('password');

    return this.#outbox.transact(async (tx, emit) => {
      // Two users who follow each other would delete the same two rows in opposite orders.
      await lockIds(tx, ['account deletion'], 'exclusive');
      const user = await lockLogin(tx, login);
      if (!user) return wrongPassword('password');
      await deleteUser(tx, login.id);
      await this.#invalidate(tx, [...tagsOfAddOrRemove(user), FOLLOWS]);
      emit(userDeleted, { userId: login.id });
      return { deletedId: login.id, userErrors: [] };
    });
  }

  async #confirm({ id }: Viewer, password: string): Promise<Login | undefined> {
    return this.#passwords.passes(signedInAccount(id), await findLogin(this.#db, 'id', id), password);
  }
}
