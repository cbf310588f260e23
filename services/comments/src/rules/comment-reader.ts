import { batchedRead, batchLoader, countLoader, Pager, readCounter } from '@braid/kit';
import type { LiveEvents, Load, PageArgs, ServiceParts } from '@braid/kit';
import { commentAdded, commentIds, postIds } from '../contracts.js';
import type { CommentConnectionModel } from '../models.js';
import { findShownComments } from '../store/comments.js';
import { commentListing, type CommentList } from '../store/listings.js';
import type { CommentRow, Db, Tables } from '../store/tables.js';
import { findDepths, threadListing } from '../store/threads.js';

/** Every viewer sees the same comments. Those of an unpublished post are hidden from its author too. */
export class CommentReader {
  readonly byId: Load<CommentRow | null>;
  readonly countOn: Load<number>;
  readonly #depth: Load<{ depth: number } | null>;
  readonly #db: Db;
  readonly #live: LiveEvents;
  readonly #pager: Pager<Tables>;

  constructor({ db, live }: ServiceParts<Tables>) {
    this.#db = db;
    this.#live = live;
    this.#pager = new Pager(db);
    this.byId = batchLoader(
      commentIds,
      batchedRead(db, 'comments', (ids) => findShownComments(db, ids)),
    );
    this.countOn = countLoader(
      postIds,
      batchedRead(db, 'comment counts', (ids) => readCounter(db, 'shown_comment_counts', ids)),
    );
    this.#depth = batchLoader(
      commentIds,
      batchedRead(db, 'depths', (ids) => findDepths(db, ids)),
    );
  }

  /** A comment that was deleted since its row was read gets 0, because an error would null its whole page. */
  depthOf({ id, depth, parentId }: CommentRow): Promise<number> | number {
    return depth ?? (parentId === null ? 0 : this.#depth(id).then((mark) => mark?.depth ?? 0));
  }

  thread(postId: string, page: PageArgs): CommentConnectionModel {
    return this.#pager.connection(threadListing(), page, postId);
  }

  list(list: CommentList, ownerId: string, page: PageArgs): CommentConnectionModel {
    return this.#pager.connection(commentListing(this.#db, list), page, ownerId);
  }

  addedTo(postId: string): AsyncIterable<CommentRow> {
    return this.#live.subscribe(commentAdded, {
      accepts: (added) => added.postId === postId,
      load: ({ commentId }) => this.byId(commentId),
    });
  }
}
