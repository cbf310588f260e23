import type { Role } from '@braid/kit';
import type { Generated, GeneratedAlways, Kysely, Selectable } from 'kysely';

export type ImageType = 'image/png' | 'image/jpeg' | 'image/webp';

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
  };
  follows: { followerId: string; followeeId: string; createdAt: Generated<Date> };
  avatars: { userId: string; mediaType: ImageType; digest: GeneratedAlways<string>; content: Uint8Array };
  /** The one token, if any, with which each user can set a password. */
  passwordTokens: { userId: string; hash: string; expiresAt: Date };
  /** The passwords tried on each account since the last right one. */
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
] as const;
