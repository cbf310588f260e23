import type { Emit, Outbox } from '@braid/events';
import { checkInput, isModerator, requireWriter, ROLES, userError } from '@braid/kit';
import type { Invalidate, Role, UserErrorPayload, Viewer } from '@braid/kit';
import { standingChanged, userIds } from '../contracts.js';
import { cancelMailedTokens } from '../store/mailed-tokens.js';
import type { Db, Tables, UserRow } from '../store/tables.js';
import { lockUsers, updateUser } from '../store/users.js';
import { userTag } from './cache-tags.js';
import { NO_SUCH_USER, sessionEnded, type UserResult } from './errors.js';
import { suspensionRules } from './input.js';

type Standing = Partial<Pick<UserRow, 'role' | 'suspendedAt' | 'suspensionReason'>>;

export const NOT_SUSPENDED: Standing = { suspendedAt: null, suspensionReason: null };

const ADMINS_ONLY = userError('FORBIDDEN', null, 'Only an admin may set roles.');
const MODERATORS_ONLY = userError('FORBIDDEN', null, 'Only a moderator or an admin may suspend or reinstate.');
const LOWER_ROLES_ONLY = userError('FORBIDDEN', 'id', 'You may suspend or reinstate only a role below your own.');
// Nobody outranks an admin, so nobody could reinstate one.
const STILL_SUSPENDED = userError('CONFLICT', 'id', 'Reinstate this account before you make it an admin.');

/** Orders an account's events and tokens. It is 0 until the standing first changes. */
export function standingVersionOf(user: UserRow): number {
  return user.standingChangedAt?.getTime() ?? 0;
}

/** Changes a locked user's role or suspension, and tells the other services, which still trust the user's tokens. */
export async function changeStanding(tx: Db, emit: Emit, before: UserRow, changes: Standing): Promise<UserRow> {
  // A time rather than a count, so that it still rises after this service alone is restored from a backup.
  const version = Math.max(Date.now(), standingVersionOf(before) + 1);
  const user = (await updateUser(tx, before.id, { ...changes, standingChangedAt: new Date(version) }))!;
  emit(standingChanged, { userId: user.id, role: user.role, suspended: user.suspendedAt !== null, version });
  return user;
}

/** Sets roles, and suspends and reinstates accounts. */
export class Standings {
  readonly #outbox: Outbox<Tables>;
  readonly #invalidate: Invalidate;

  constructor(outbox: Outbox<Tables>, invalidate: Invalidate) {
    this.#outbox = outbox;
    this.#invalidate = invalidate;
  }

  async setRole(viewer: Viewer | null, id: string, role: Role): Promise<UserResult> {
    const admin = requireWriter(viewer);
    if (admin.role !== 'ADMIN') return ADMINS_ONLY;
    return this.#change(admin, id, (actor, user) => {
      if (actor.role !== 'ADMIN') return ADMINS_ONLY;
      return role === 'ADMIN' && user.suspendedAt ? STILL_SUSPENDED : { role };
    });
  }

  async suspend(viewer: Viewer | null, id: string, reason: string | null | undefined): Promise<UserResult> {
    const moderator = requireWriter(viewer);
    if (!isModerator(moderator)) return MODERATORS_ONLY;
    const checked = checkInput(suspensionRules, { reason });
    if ('userErrors' in checked) return checked;

    return this.#change(moderator, id, (actor, user) => {
      if (!outranks(actor, user)) return LOWER_ROLES_ONLY;
      const suspensionReason = checked.valid.reason ?? user.suspensionReason;
      return { suspendedAt: user.suspendedAt ?? new Date(), suspensionReason };
    });
  }

  async reinstate(viewer: Viewer | null, id: string): Promise<UserResult> {
    const moderator = requireWriter(viewer);
    if (!isModerator(moderator)) return MODERATORS_ONLY;
    return this.#change(moderator, id, (actor, user) => (outranks(actor, user) ? NOT_SUSPENDED : LOWER_ROLES_ONLY));
  }

  /** `decide` sees both accounts under a lock, or two admins could demote each other at once. */
  async #change(
    viewer: Viewer,
    id: string,
    decide: (actor: UserRow, user: UserRow) => Standing | UserErrorPayload,
  ): Promise<UserResult> {
    if (!userIds.matches(id)) return NO_SUCH_USER;
    return this.#outbox.transact(async (tx, emit) => {
      const locked = await lockUsers(tx, [viewer.id, id]);
      const [actor, before] = [viewer.id, id].map((wanted) => locked.find((user) => user.id === wanted));
      if (!actor) throw sessionEnded();
      requireWriter({ ...viewer, isSuspended: actor.suspendedAt !== null });
      if (!before) return NO_SUCH_USER;
      const decision = decide(actor, before);
      if ('userErrors' in decision) return decision;

      const user = await changeStanding(tx, emit, before, decision);
      // Confirming a new address needs no access token, so a suspension would not stop it.
      if (user.suspendedAt) await cancelMailedTokens(tx, id, ['email change']);
      // Tags are public, and a suspension is not.
      if (decision.role) await this.#invalidate(tx, [userTag(id)]);
      return { user, userErrors: [] };
    });
  }
}

function outranks(actor: UserRow, user: UserRow): boolean {
  return ROLES.indexOf(actor.role) > ROLES.indexOf(user.role);
}
