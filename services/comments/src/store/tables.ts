import type { Generated, Kysely, Selectable } from 'kysely';

export interface Tables {
  comments: {
    id: string;
    postId: string;
    parentId: string | null;
    /** Null once deleted, and for an imported comment that never had an author. */
    authorId: string | null;
    body: string;
    isDeleted: Generated<boolean>;
    createdAt: Generated<Date>;
    updatedAt: Generated<Date>;
  };
}

/** The pool, or a transaction. */
export type Db = Kysely<Tables>;

export type CommentRow = Selectable<Tables['comments']>;

/** The columns that decide which lists a comment is in. */
export const PLACE_COLUMNS = ['id', 'postId', 'parentId', 'authorId'] as const;

export type CommentPlace = Pick<CommentRow, (typeof PLACE_COLUMNS)[number]>;
