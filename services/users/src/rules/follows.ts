import { requireWriter, userError, type Invalidate, type Viewer } from '@braid/kit';
import { userIds } from '../contracts.js';
import { countFollowedExcept, deleteFollow, insertFollow } from '../store/follows.js';
import type { Db } from '../store/tables.js';
import { findUsers, lockUsers } from '../store/users.js';
import { tagsOfFollow } from './cache-tags.js';
import { NO_SUCH_USER, sessionEnded, type UserResult } from './errors.js';

// The whole list travels to the posts subgraph with each request for a feed.
const MAX_FOLLOWED = 5_000;

export class Follows {
  readonly #db: Db;
  readonly #invalidate: Invalidate;

  constructor(db: Db, invalidate: Invalidate) {
    this.#db = db;
    this.#invalidate = invalidate;
  }

  async follow(viewer: Viewer | null, id: string): Promise<UserResult> {
    const followerId = requireWriter(viewer).id;
    if (!userIds.matches(id)) return NO_SUCH_USER;
    if (id === followerId) return userError('INVALID', 'id', 'You cannot follow yourself.');

    return this.#db.transaction().execute(async (tx) => {
      const locked = await lockUsers(tx, [followerId, id]);
      if (!locked.some((user) => user.id === followerId)) throw sessionEnded();
      const user = locked.find((candidate) => candidate.id === id);
      if (!user) return NO_SUCH_USER;
      if ((await countFollowedExcept(tx, followerId, id)) >= MAX_FOLLOWED) {
        return userError('INVALID', 'id', `You can follow at most ${MAX_FOLLOWED} users. Unfollow someone first.`);
      }
      await insertFollow(tx, followerId, id);
      await this.#invalidate(tx, tagsOfFollow(followerId, id));
      return { user, userErrors: [] };
    });
  }

  async unfollow(viewer: Viewer | null, id: string): Promise<UserResult> {
    const followerId = requireWriter(viewer).id;
    const [user] = userIds.matches(id) ? await findUsers(this.#db, [id]) : [];
    if (!user) return NO_SUCH_USER;
    await this.#db.transaction().execute(async (tx) => {
      await deleteFollow(tx, followerId, id);
      await this.#invalidate(tx, tagsOfFollow(followerId, id));
    });
    return { user, userErrors: [] };
  }
}
