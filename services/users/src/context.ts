import type { Caller, ServiceParts, Viewer } from '@braid/kit';
import { Accounts } from './rules/accounts.js';
import { Avatars } from './rules/avatars.js';
import { Follows } from './rules/follows.js';
import { PasswordCheck } from './rules/password-check.js';
import { PasswordResets } from './rules/password-resets.js';
import { Sessions } from './rules/sessions.js';
import { UserReader } from './rules/user-reader.js';
import type { Signer } from './secrets/signer.js';
import { findViewer } from './store/sessions.js';
import type { Tables } from './store/tables.js';

export interface Context {
  /** By the stored session and role, not the token's: an ended session is nobody. Public fields never ask. */
  viewer(): Promise<Viewer | null>;
  readonly users: UserReader;
  readonly accounts: Accounts;
  readonly sessions: Sessions;
  readonly follows: Follows;
  readonly avatars: Avatars;
  readonly passwordResets: PasswordResets;
}

export function createContext(parts: ServiceParts<Tables>, signer: Signer, caller: Caller): Context {
  const { db } = parts;
  const { outdate } = caller;
  let found: Promise<Viewer | null> | undefined;
  const viewer = async () => caller.viewer && (found ??= findViewer(db, caller.viewer));
  const passwords = new PasswordCheck(db, parts.isRateLimited);
  const sessions = new Sessions(db, signer, passwords);
  return {
    viewer,
    users: new UserReader(db, viewer),
    accounts: new Accounts(parts, sessions, passwords, outdate),
    sessions,
    follows: new Follows(db, outdate),
    avatars: new Avatars(db, outdate),
    passwordResets: new PasswordResets(db, sessions),
  };
}
