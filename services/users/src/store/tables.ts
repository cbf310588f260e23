import type { Role } from '@braid/kit';
import type { Generated, GeneratedAlways, Kysely, Selectable } from 'kysely';

export type ImageType = 'image/png' | 'image/jpeg' | 'image/webp';

export type TokenPurpose = 'password reset' | 'verification' | 'email change' | 'invitation';
export type MailKind = TokenPurpose | 'email change requested' | 'email changed';

export interface Tables {
  users: {
    id: string;
    username: string;
    email: string;
    name: string;
    bio: string | null;
    role: Generated<Role>;
    /** Null for an account that cannot sign in. */
    passwordHash: string | null;
    createdAt: Generated<Date>;
    emailVerifiedAt: Date | null;
    suspendedAt: Date | null;
    suspensionReason: string | null;
    /** When the role or the suspension last changed. */
    standingChangedAt: Date | null;
  };
  follows: { followerId: string; followeeId: string; createdAt: Generated<Date> };
  avatars: { userId: string; mediaType: ImageType; digest: GeneratedAlways<string>; content: Uint8Array };
  /** The one token, if any, that an admin has issued for each user to set a password with. */
  passwordTokens: { userId: string; hash: string; expiresAt: Date };
  /** Apart from `passwordTokens`, so that asking for a mail cancels nothing. An invitation has a role and no user. */
  mailedTokens: {
    hash: string;
    purpose: TokenPurpose;
    address: string;
    userId: string | null;
    role: Generated<Role>;
    expiresAt: Date;
  };
  /** The mail that has yet to be sent. It says what to send, and holds no token. */
  mailOutbox: {
    id: GeneratedAlways<string>;
    kind: MailKind;
    address: string;
    userId: string | null;
    username: string | null;
    newAddress: string | null;
    attempts: Generated<number>;
    dueAt: Generated<Date>;
    lastError: string | null;
  };
  /** The passwords tried on each account since the last right one, and the mails asked for to each address. */
  passwordAttempts: { account: string; attempts: number; expiresAt: Date };
  sessions: { id: string; userId: string; expiresAt: Date };
  refreshTokens: { hash: string; sessionId: string; spentAt: Date | null };
  signingKeys: { id: string; privateJwk: string; createdAt: Generated<Date> };
}

/** The pool, or a transaction. */
export type Db = Kysely<Tables>;

export type UserRow = Omit<Selectable<Tables['users']>, 'passwordHash'>;

export const USER_COLUMNS = [
  'users.id',
  'users.username',
  'users.email',
  'users.name',
  'users.bio',
  'users.role',
  'users.createdAt',
  'users.emailVerifiedAt',
  'users.suspendedAt',
  'users.suspensionReason',
  'users.standingChangedAt',
] as const;
