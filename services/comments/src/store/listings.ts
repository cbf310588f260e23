import type { Listing } from '@braid/kit';
import { commentIds } from '../contracts.js';
import { isShown } from './post-statuses.js';
import type { CommentRow, Db } from './tables.js';

const LISTS = {
  'on post': { owner: 'postId', counter: { name: 'shown_thread_counts' } },
  replies: { owner: 'parentId', counter: undefined },
  'by author': { owner: 'authorId', counter: { name: 'shown_author_counts' } },
} as const;

export type CommentList = keyof typeof LISTS;

export function commentListing(db: Db, list: CommentList): Listing<CommentRow> {
  return {
    key: list,
    ids: commentIds,
    order: 'oldest first',
    counter: LISTS[list].counter,
    rows(owner) {
      const owned = db
        .selectFrom('comments')
        .selectAll()
        .select('createdAt as listedAt')
        .where(LISTS[list].owner, '=', owner);
      return list === 'on post' ? owned.where('parentId', 'is', null).where(isShown(owner)) : owned.where(isShown());
    },
  };
}
