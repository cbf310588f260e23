import { sql, type Insertable } from 'kysely';
import { isShown } from './post-statuses.js';
import { PLACE_COLUMNS, type CommentPlace, type CommentRow, type Db, type Tables } from './tables.js';

function withIds(db: Db, ids: string[]) {
  return db
    .selectFrom('comments')
    .selectAll()
    .where('id', '=', sql<string>`any(${ids})`);
}

export function findComments(db: Db, ids: string[]): Promise<CommentRow[]> {
  return withIds(db, ids).execute();
}

/** Leaves out the comments of unpublished posts. */
export function findShownComments(db: Db, ids: string[]): Promise<CommentRow[]> {
  return withIds(db, ids).where(isShown()).execute();
}

export function findCommentsBy(db: Db, authorId: string, max: number): Promise<CommentPlace[]> {
  return db.selectFrom('comments').select(PLACE_COLUMNS).where('authorId', '=', authorId).limit(max).execute();
}

export function insertComment(db: Db, comment: Insertable<Tables['comments']>): Promise<CommentRow> {
  return db.insertInto('comments').values(comment).returningAll().executeTakeFirstOrThrow();
}

/** Undefined if the comment has been deleted. */
export function editComment(db: Db, id: string, body: string): Promise<CommentRow | undefined> {
  return db
    .updateTable('comments')
    .set({ body, updatedAt: sql`now()` })
    .where('id', '=', id)
    .where('isDeleted', '=', false)
    .returningAll()
    .executeTakeFirst();
}
