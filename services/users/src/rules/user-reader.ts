import { batchedRead, batchLoader, forbidden, isModerator, Pager, requireViewer, searchText } from '@braid/kit';
import type { Load, PageArgs, Viewer } from '@braid/kit';
import { userIds } from '../contracts.js';
import type { UserConnectionModel, UserModel } from '../models.js';
import { findAvatarDigests } from '../store/avatars.js';
import { findFollowedAmong, findFollowedIds } from '../store/follows.js';
import { allUsers, followListing, suspendedUsers } from '../store/listings.js';
import type { Db, Tables, UserRow } from '../store/tables.js';
import { findUsers, findUsersByUsername } from '../store/users.js';
import { avatarUrlOf } from './avatars.js';
import { USERNAME } from './input.js';

const usernames = { matches: (key: unknown): key is string => typeof key === 'string' && USERNAME.test(key) };

const moderates = (viewer: Viewer) => isModerator(viewer) && !viewer.isSuspended;

/** Users as one viewer may see them. */
export class UserReader {
  readonly byId: Load<UserRow | null>;
  readonly #byUsername: Load<{ user: UserRow } | null>;
  readonly #followed: Load<object | null>;
  readonly #avatar: Load<{ id: string; digest: string } | null>;
  readonly #db: Db;
  readonly #viewer: () => Promise<Viewer | null>;
  readonly #pager: Pager<Tables>;

  constructor(db: Db, viewer: () => Promise<Viewer | null>) {
    this.#db = db;
    this.#viewer = viewer;
    this.#pager = new Pager(db);
    this.byId = batchLoader(
      userIds,
      batchedRead(db, 'users', (ids) => findUsers(db, ids)),
    );
    this.#byUsername = batchLoader(usernames, async (names) =>
      (await findUsersByUsername(db, names)).map((user) => ({ id: user.username.toLowerCase(), user })),
    );
    this.#followed = batchLoader(userIds, async (ids) => {
      const follower = await viewer();
      return follower ? findFollowedAmong(db, follower.id, ids) : [];
    });
    this.#avatar = batchLoader(
      userIds,
      batchedRead(db, 'avatars', (ids) => findAvatarDigests(db, ids)),
    );
  }

  async byUsername(username: string): Promise<UserRow | null> {
    return (await this.#byUsername(username.toLowerCase()))?.user ?? null;
  }

  list(search: string | null | undefined, page: PageArgs): UserConnectionModel {
    return this.#pager.connection(allUsers(this.#db, searchText(search)), page);
  }

  async suspended(page: PageArgs): Promise<UserConnectionModel> {
    if (!moderates(requireViewer(await this.#viewer())))
      throw forbidden('Only a moderator or an admin may list suspended users.');
    return this.#pager.connection(suspendedUsers(this.#db), page);
  }

  async addressOf(user: UserModel): Promise<{ email: string; isVerified: boolean } | null> {
    if (!(await this.#isSelfOr(user, ({ role }) => role === 'ADMIN'))) return null;
    return { email: user.email, isVerified: user.emailVerifiedAt !== null };
  }

  async suspensionOf(user: UserModel): Promise<{ isSuspended: boolean; reason: string | null } | null> {
    if (!(await this.#isSelfOr(user, moderates))) return null;
    return { isSuspended: user.suspendedAt !== null, reason: user.suspensionReason };
  }

  async avatarUrlOf(id: string): Promise<string | null> {
    const avatar = await this.#avatar(id);
    return avatar && avatarUrlOf(id, avatar.digest);
  }

  async isFollowedByViewer(id: string): Promise<boolean> {
    return (await this.#followed(id)) !== null;
  }

  followersOf(id: string, page: PageArgs): UserConnectionModel {
    return this.#pager.connection(followListing(this.#db, 'followers'), page, id);
  }

  followedBy(id: string, page: PageArgs): UserConnectionModel {
    return this.#pager.connection(followListing(this.#db, 'following'), page, id);
  }

  async idsFollowedBy(id: string): Promise<string[] | null> {
    return (await this.#viewer())?.id === id ? findFollowedIds(this.#db, id) : null;
  }

  async #isSelfOr(user: UserModel, mayRead: (viewer: Viewer) => boolean): Promise<boolean> {
    if (user.isSessionOwner) return true;
    const viewer = await this.#viewer();
    return viewer !== null && (viewer.id === user.id || mayRead(viewer));
  }
}
