import { commentIds, type Listing } from '@braid/kit';
import type { CommentRow, Db } from './tables.js';

const OWNER_COLUMNS = { 'on post': 'postId', replies: 'parentId', 'by author': 'authorId' } as const;

export type CommentList = keyof typeof OWNER_COLUMNS;

export function commentListing(db: Db, list: CommentList): Listing<CommentRow> {
  return {
    key: list,
    ids: commentIds,
    order: 'oldest first',
    rows(owner) {
      const owned = db
        .selectFrom('comments')
        .selectAll()
        .select('createdAt as listedAt')
        .where(OWNER_COLUMNS[list], '=', owner);
      return list === 'on post' ? owned.where('parentId', 'is', null) : owned;
    },
  };
}
