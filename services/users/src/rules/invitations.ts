import { checkInput, requireWriter, userError, type UserErrorPayload, type Viewer } from '@braid/kit';
import { hashRandomToken } from '../secrets/hashing.js';
import { cancelInvitations, findMailedToken, type MailedToken } from '../store/mailed-tokens.js';
import type { Db } from '../store/tables.js';
import { findLogin } from '../store/users.js';
import { emailTaken } from './errors.js';
import { addressRules } from './input.js';
import type { Mailer } from './mailer.js';

type InvitationResult = { email: string; userErrors: [] } | UserErrorPayload;

const ADMINS_ONLY = userError('FORBIDDEN', null, 'Only an admin may invite people or revoke an invitation.');
const CLOSED = userError('FORBIDDEN', 'invitation', 'Sign-up is closed. Ask an admin for an invitation.');
export const INVALID_INVITATION = userError(
  'BAD_CREDENTIALS',
  'invitation',
  'This invitation is not valid. Ask an admin for a new one.',
);

/** Decides who may sign up. */
export class Invitations {
  readonly #db: Db;
  readonly #mailer: Mailer;
  readonly #isSignUpOpen: boolean;

  constructor(db: Db, mailer: Mailer, isSignUpOpen: boolean) {
    this.#db = db;
    this.#mailer = mailer;
    this.#isSignUpOpen = isSignUpOpen;
  }

  invite(viewer: Viewer | null, email: string): Promise<InvitationResult> {
    return this.#asAdmin(viewer, email, async (tx, address) => {
      if (await findLogin(tx, 'email', address)) return emailTaken('email');
      await this.#mailer.send(tx, { kind: 'invitation', address });
      return { email: address, userErrors: [] };
    });
  }

  revoke(viewer: Viewer | null, email: string): Promise<InvitationResult> {
    return this.#asAdmin(viewer, email, async (tx, address) => {
      const { hashes, wasWaiting } = await cancelInvitations(tx, address);
      if (hashes.length > 0 || wasWaiting) return { email: address, userErrors: [] };
      return userError('NOT_FOUND', 'email', 'There is no invitation to this address.');
    });
  }

  /** Returns the invitation to sign up with, if one was given. It is not spent yet. */
  async admit(
    email: string,
    token: string | null | undefined,
  ): Promise<{ invitation?: MailedToken } | UserErrorPayload> {
    if (!token) return this.#isSignUpOpen ? {} : CLOSED;
    const invitation = await findMailedToken(this.#db, 'invitation', hashRandomToken(token));
    if (!invitation) return INVALID_INVITATION;
    if (invitation.address.toLowerCase() === email.toLowerCase()) return { invitation };
    return userError('INVALID', 'email', '"email" must be the address that the invitation was sent to.');
  }

  /** Cancels every invitation to the same address. False if this one was no longer among them. */
  async spend(tx: Db, { address, hash }: MailedToken): Promise<boolean> {
    return (await cancelInvitations(tx, address)).hashes.includes(hash);
  }

  async #asAdmin(
    viewer: Viewer | null,
    email: string,
    change: (tx: Db, address: string) => Promise<InvitationResult>,
  ): Promise<InvitationResult> {
    if (requireWriter(viewer).role !== 'ADMIN') return ADMINS_ONLY;
    const checked = checkInput(addressRules, { email });
    if ('userErrors' in checked) return checked;
    return this.#db.transaction().execute((tx) => change(tx, checked.valid.email));
  }
}
