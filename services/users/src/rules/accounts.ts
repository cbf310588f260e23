import { violatedUniqueIndex } from '@braid/database';
import type { Outbox } from '@braid/events';
import { checkInput, lockIds, requireViewer, requireWriter, userError } from '@braid/kit';
import type { Invalidate, ServiceParts, UserErrorPayload, Viewer } from '@braid/kit';
import { userDeleted, userIds } from '../contracts.js';
import type { SignUpInput, UpdateProfileInput } from '../generated/resolvers.js';
import { hashPassword } from '../secrets/hashing.js';
import { cancelMailedTokens } from '../store/mailed-tokens.js';
import { deletePasswordTokenOf } from '../store/password-tokens.js';
import { userSearch } from '../store/search.js';
import { deleteOtherSessions, extendSession } from '../store/sessions.js';
import type { Db, Tables } from '../store/tables.js';
import { deleteUser, insertUser, lockLogin, updateUser } from '../store/users.js';
import { FOLLOWS, SEARCHES, tagsOfAddOrRemove, userTag } from './cache-tags.js';
import { emailTaken, sessionEnded, wrongPassword, type UserResult } from './errors.js';
import { newPasswordRules, profileRules, signUpRules } from './input.js';
import { INVALID_INVITATION, type Invitations } from './invitations.js';
import type { Mailer } from './mailer.js';
import type { PasswordCheck } from './password-check.js';
import type { SessionResult, Sessions } from './sessions.js';

/** The rules that an account's life passes through. */
interface Collaborators {
  readonly sessions: Sessions;
  readonly passwords: PasswordCheck;
  readonly invitations: Invitations;
  readonly mailer: Mailer;
}

/** Makes, changes and deletes accounts. */
export class Accounts {
  readonly #db: Db;
  readonly #outbox: Outbox<Tables>;
  readonly #sessions: Sessions;
  readonly #passwords: PasswordCheck;
  readonly #invitations: Invitations;
  readonly #mailer: Mailer;
  readonly #invalidate: Invalidate;

  constructor(
    { db, outbox }: ServiceParts<Tables>,
    { sessions, passwords, invitations, mailer }: Collaborators,
    invalidate: Invalidate,
  ) {
    this.#db = db;
    this.#outbox = outbox;
    this.#sessions = sessions;
    this.#passwords = passwords;
    this.#invitations = invitations;
    this.#mailer = mailer;
    this.#invalidate = invalidate;
  }

  async signUp(input: SignUpInput): Promise<SessionResult> {
    const checked = checkInput(signUpRules, input);
    if ('userErrors' in checked) return checked;
    const { password, ...profile } = checked.valid;
    const admitted = await this.#invitations.admit(profile.email, input.invitation);
    if ('userErrors' in admitted) return admitted;

    const { invitation } = admitted;
    const invited = invitation && { role: invitation.role, emailVerifiedAt: new Date() };
    const values = { ...profile, ...invited, id: userIds.create(), passwordHash: await hashPassword(password) };
    try {
      return await this.#db.transaction().execute(async (tx) => {
        if (invitation && !(await this.#invitations.spend(tx, invitation))) return INVALID_INVITATION;
        const user = await insertUser(tx, values);
        await userSearch.refresh(tx, user.id);
        if (!invitation) {
          await this.#mailer.sendIfPossible(tx, { kind: 'verification', address: user.email, userId: user.id });
        }
        await this.#invalidate(tx, tagsOfAddOrRemove(user));
        return this.#sessions.start(tx, user);
      });
    } catch (error) {
      const index = violatedUniqueIndex(error);
      if (index === 'users_username') return userError('TAKEN', 'username', 'This username is taken.');
      if (index === 'users_email') return emailTaken('email');
      throw error;
    }
  }

  async updateProfile(viewer: Viewer | null, input: UpdateProfileInput): Promise<UserResult> {
    const { id } = requireWriter(viewer);
    const checked = checkInput(profileRules, input);
    if ('userErrors' in checked) return checked;

    return this.#db.transaction().execute(async (tx) => {
      const user = await updateUser(tx, id, checked.valid);
      if (!user) throw sessionEnded();
      if (checked.valid.name !== undefined) await userSearch.refresh(tx, id);
      await this.#invalidate(tx, checked.valid.name === undefined ? [userTag(id)] : [userTag(id), SEARCHES]);
      return { user, userErrors: [] };
    });
  }

  async changePassword(viewer: Viewer | null, passwords: { current: string; new: string }): Promise<SessionResult> {
    const self = requireViewer(viewer);
    const checked = checkInput(newPasswordRules, passwords);
    if ('userErrors' in checked) return checked;
    const login = await this.#passwords.confirms(self.id, passwords.current);
    if (!login) return wrongPassword('current');

    const passwordHash = await hashPassword(checked.valid.new);
    return this.#db.transaction().execute(async (tx) => {
      const user = await lockLogin(tx, login);
      if (!user) return wrongPassword('current');
      if (!(await extendSession(tx, self.sessionId))) throw sessionEnded();
      await updateUser(tx, self.id, { passwordHash });
      await deleteOtherSessions(tx, self);
      await deletePasswordTokenOf(tx, self.id);
      await cancelMailedTokens(tx, self.id, ['password reset', 'email change']);
      return this.#sessions.issueTokens(tx, user, self.sessionId);
    });
  }

  async delete(
    viewer: Viewer | null,
    password: string,
  ): Promise<{ deletedId: string; userErrors: [] } | UserErrorPayload> {
    const login = await this.#passwords.confirms(requireWriter(viewer).id, password);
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
}
