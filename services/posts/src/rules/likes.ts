import { requireViewer, type Invalidate, type Viewer } from '@braid/kit';
import { deleteLike, insertLike } from '../store/likes.js';
import type { Db } from '../store/tables.js';
import { likesTag } from './cache-tags.js';
import { lockVisiblePost, NO_SUCH_POST, type PostResult } from './visibility.js';

export class Likes {
  readonly #db: Db;
  readonly #invalidate: Invalidate;

  constructor(db: Db, invalidate: Invalidate) {
    this.#db = db;
    this.#invalidate = invalidate;
  }

  like(viewer: Viewer | null, id: string): Promise<PostResult> {
    return this.#change(requireViewer(viewer), id, insertLike);
  }

  unlike(viewer: Viewer | null, id: string): Promise<PostResult> {
    return this.#change(requireViewer(viewer), id, deleteLike);
  }

  #change(viewer: Viewer, id: string, write: typeof insertLike): Promise<PostResult> {
    return this.#db.transaction().execute(async (tx) => {
      const post = await lockVisiblePost(tx, viewer, id, 'keep');
      if (!post?.publishedAt) return NO_SUCH_POST;
      if (await write(tx, id, viewer.id)) await this.#invalidate(tx, [likesTag(id)]);
      return { post, userErrors: [] };
    });
  }
}
