import { batchedRead, batchLoader, countLoader, Pager, readCounter } from '@braid/kit';
import type { LiveEvents, Load, PageArgs, ServiceParts } from '@braid/kit';
import { commentAdded, commentIds, postIds } from '../contracts.js';
import type { CommentConnectionModel } from '../models.js';
import { findComments } from '../store/comments.js';
import { commentListing, type CommentList } from '../store/listings.js';
import type { CommentRow, Db, Tables } from '../store/tables.js';

/** Comments are only ever on published posts, so every viewer sees the same. */
export class CommentReader {
  readonly byId: Load<CommentRow | null>;
  readonly countOn: Load<number>;
  readonly #db: Db;
  readonly #live: LiveEvents;
  readonly #pager: Pager<Tables>;

  constructor({ db, live }: ServiceParts<Tables>) {
    this.#db = db;
    this.#live = live;
    this.#pager = new Pager(db);
    this.byId = batchLoader(
      commentIds,
      batchedRead(db, 'comments', (ids) => findComments(db, ids)),
    );
    this.countOn = countLoader(
      postIds,
      batchedRead(db, 'comment counts', (ids) => readCounter(db, 'comment_counts', ids)),
    );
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
