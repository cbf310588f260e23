import type { RequestContext, ServiceParts, Viewer } from '@braid/kit';
import { Accounts } from './rules/accounts.js';
import { Avatars } from './rules/avatars.js';
import { EmailAddresses } from './rules/email-addresses.js';
import { Follows } from './rules/follows.js';
import { Invitations } from './rules/invitations.js';
import { Mailer } from './rules/mailer.js';
import { PasswordCheck } from './rules/password-check.js';
import { PasswordResets } from './rules/password-resets.js';
import { Sessions } from './rules/sessions.js';
import { Standings } from './rules/standings.js';
import { UserReader } from './rules/user-reader.js';
import type { Signer } from './secrets/signer.js';
import type { Settings } from './settings.js';
import { findViewer } from './store/sessions.js';
import type { Tables } from './store/tables.js';

export interface Context {
  /**
   * The viewer by their stored session and current standing, not the token's. Null if the session has ended. Public fields
   * never call it.
   */
  viewer(): Promise<Viewer | null>;
  readonly users: UserReader;
  readonly accounts: Accounts;
  readonly sessions: Sessions;
  readonly follows: Follows;
  readonly avatars: Avatars;
  readonly passwordResets: PasswordResets;
  readonly addresses: EmailAddresses;
  readonly invitations: Invitations;
  readonly standings: Standings;
}

export function createContext(
  parts: ServiceParts<Tables>,
  settings: Settings,
  signer: Signer,
  request: RequestContext,
): Context {
  const { db } = parts;
  const { invalidate } = request;
  let found: Promise<Viewer | null> | undefined;
  const viewer = async () => request.viewer && (found ??= findViewer(db, request.viewer));
  const passwords = new PasswordCheck(db, parts.isRateLimited);
  const sessions = new Sessions(db, signer, passwords);
  const mailer = new Mailer(settings.mail !== undefined, parts.isRateLimited);
  const invitations = new Invitations(db, mailer, settings.isSignUpOpen);
  return {
    viewer,
    users: new UserReader(db, viewer),
    accounts: new Accounts(parts, { sessions, passwords, invitations, mailer }, invalidate),
    sessions,
    follows: new Follows(db, invalidate),
    avatars: new Avatars(db, invalidate),
    passwordResets: new PasswordResets(db, sessions, mailer),
    addresses: new EmailAddresses(db, mailer, passwords),
    invitations,
    standings: new Standings(parts.outbox, invalidate),
  };
}
