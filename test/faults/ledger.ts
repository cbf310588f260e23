export interface Writer {
  readonly id: string;
  readonly token: string;
}

/** What the services have acknowledged. Deleted users and posts stay listed, so that writes race their cascades. */
export class Ledger {
  readonly users: (Writer & { email: string })[] = [];
  readonly posts: { id: string; title: string; by: Writer }[] = [];
  readonly comments: { id: string; postId: string; by: Writer }[] = [];
  readonly likes: { postId: string; by: Writer }[] = [];
  readonly slugs: { slug: string; postId: string }[] = [];
  /** `about` is a post's id or a comment's. */
  readonly reports: { id: string; about: string; by: Writer }[] = [];
  readonly resolved = new Set<string>();
  readonly passwordResets: { id: string; email: string }[] = [];
  /** Whether each of these posts must end up unpublished, and each of these users suspended. */
  readonly isWithdrawn = new Map<string, boolean>();
  readonly deleted = new Set<string>();

  // These also hold what had no reply, and so may or may not have happened.
  readonly askedToDelete = new Set<string>();
  readonly askedToWithdraw = new Set<string>();
  readonly askedToReset = new Set<string>();

  /** Errors that no outage explains. */
  readonly surprises: string[] = [];

  constructor(readonly moderator: Writer) {}

  /** How many writes of each kind were acknowledged. */
  counts(): Record<string, number> {
    const { users, posts, comments, likes, slugs, reports, passwordResets, resolved, deleted } = this;
    const withdrawn = (prefix: string) => [...this.isWithdrawn.keys()].filter((id) => id.startsWith(prefix));
    const lists = {
      ...{ users, posts, comments, likes, slugs, reports, passwordResets },
      ...{ resolved: [...resolved], deleted: [...deleted] },
      ...{ unpublished: withdrawn('post'), suspended: withdrawn('user') },
    };
    return Object.fromEntries(Object.entries(lists).map(([kind, { length }]) => [kind, length]));
  }
}
