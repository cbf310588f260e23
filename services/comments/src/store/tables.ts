import type { Generated, Kysely, Selectable } from 'kysely';

export interface Tables {
  comments: {
    id: string;
    postId: string;
    parentId: string | null;
    /** Null once deleted, and for an imported comment that never had an author. */
    authorId: string | null;
    /** The name under which an imported comment was written without an account. */
    guestName: string | null;
    body: string;
    isDeleted: Generated<boolean>;
    createdAt: Generated<Date>;
    updatedAt: Generated<Date>;
  };
  /** Where each comment starts and ends in its post's reading order. Triggers write it: see thread-order.ts. */
  threadMarks: { commentId: string; isEnd: boolean; postId: string; position: string; depth: number; isGone: boolean };
  /** The posts whose comments are older than `threadMarks`, and have yet to be put in order. */
  unorderedThreads: { postId: string };
  /** What the posts service last said of a post. The comments of one that is not published are hidden. */
  postStatuses: { postId: string; isPublished: boolean; statusVersion: number };
  reports: {
    id: string;
    /** The reported post, or the post of the reported comment. */
    postId: string;
    commentId: string | null;
    reporterId: string;
    reason: string;
    createdAt: Generated<Date>;
    /** Null while the report is open. */
    resolvedAt: Date | null;
    /** Null too once that moderator's account is deleted. */
    resolverId: string | null;
    note: string | null;
  };
}

/** The pool, or a transaction. */
export type Db = Kysely<Tables>;

/** A row that was read as part of a thread has its depth. For any other it is read apart, when it is selected. */
export type CommentRow = Selectable<Tables['comments']> & { depth?: number };

export type ReportRow = Selectable<Tables['reports']>;

/** The columns that decide which lists a comment is in. */
export const PLACE_COLUMNS = ['id', 'postId', 'parentId', 'authorId'] as const;

export type CommentPlace = Pick<CommentRow, (typeof PLACE_COLUMNS)[number]>;
