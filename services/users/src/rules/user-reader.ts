import { batchLoader, Pager, searchText, userIds } from '@braid/kit';
import type { Load, PageArgs, Viewer } from '@braid/kit';
import type { UserConnectionModel, UserModel } from '../models.js';
import { findFollowedAmong, findFollowedIds } from '../store/follows.js';
import { allUsers, followListing } from '../store/listings.js';
import type { Db, Tables, UserRow } from '../store/tables.js';
import { findUsers, findUsersByUsername } from '../store/users.js';
import { USERNAME } from './input.js';

const usernames = { matches: (key: unknown): key is string => typeof key === 'string' && USERNAME.test(key) };

/** Users as one viewer may see them. */
export class UserReader {
  readonly byId: Load<UserRow | null>;
  readonly #byUsername: Load<{ user: UserRow } | null>;
  readonly #followed: Load<object | null>;
  readonly #db: Db;
  readonly #viewer: Viewer | null;
  readonly #pager: Pager<Tables>;

  constructor(db: Db, viewer: Viewer | null) {
    this.#db = db;
    this.#viewer = viewer;
    this.#pager = new Pager(db);
    this.byId = batchLoader(userIds, (ids) => findUsers(db, ids));
    this.#byUsername = batchLoader(usernames, async (names) =>
      (await findUsersByUsername(db, names)).map((user) => ({ id: user.username.toLowerCase(), user })),
    );
    this.#followed = batchLoader(userIds, async (ids) => (viewer ? findFollowedAmong(db, viewer.id, ids) : []));
  }

  async byUsername(username: string): Promise<UserRow | null> {
    return (await this.#byUsername(username.toLowerCase()))?.user ?? null;
  }

  list(search: string | null | undefined, page: PageArgs): UserConnectionModel {
    return this.#pager.connection(allUsers(this.#db, searchText(search)), page);
  }

  emailOf(user: UserModel): string | null {
    return user.isSessionOwner || this.#viewer?.id === user.id || this.#viewer?.role === 'ADMIN' ? user.email : null;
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
    return this.#viewer?.id === id ? findFollowedIds(this.#db, id) : null;
  }
}
