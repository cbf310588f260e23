import type { Caller, ServiceParts, Viewer } from '@braid/kit';
import { Accounts } from './rules/accounts.js';
import { Follows } from './rules/follows.js';
import { Sessions } from './rules/sessions.js';
import { UserReader } from './rules/user-reader.js';
import type { Signer } from './secrets/signer.js';
import { findViewer } from './store/sessions.js';
import type { Tables } from './store/tables.js';

export interface Context {
  readonly viewer: Viewer | null;
  readonly users: UserReader;
  readonly accounts: Accounts;
  readonly sessions: Sessions;
  readonly follows: Follows;
}

export async function createContext(parts: ServiceParts<Tables>, signer: Signer, caller: Caller): Promise<Context> {
  // Here the stored session and role count, not the token's: an ended session is nobody.
  const viewer = caller.viewer && (await findViewer(parts.db, caller.viewer));
  const sessions = new Sessions(parts.db, signer);
  return {
    viewer,
    users: new UserReader(parts.db, viewer),
    accounts: new Accounts(parts, sessions),
    sessions,
    follows: new Follows(parts.db),
  };
}
