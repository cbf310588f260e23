import { checkInput, forbidden, isModerator, lockUnlessDeleted, lockViewer, Pager } from '@braid/kit';
import { requireViewer, textRule, userError, type PageArgs, type UserErrorPayload, type Viewer } from '@braid/kit';
import { z } from 'zod';
import { reportIds } from '../contracts.js';
import type { ReportStatus } from '../generated/resolvers.js';
import type { ReportConnectionModel } from '../models.js';
import { lockReport, openReport, reportListing, resolveReport } from '../store/reports.js';
import type { Db, ReportRow } from '../store/tables.js';
import { findShown, NO_SUCH_COMMENT, type IsPublished } from './visibility.js';

const reportRules = z.object({ reason: textRule(1_000) });
const resolveRules = z.object({ note: textRule(1_000).nullish() });

type ReportResult = { report: ReportRow; userErrors: [] } | UserErrorPayload;

const NO_SUCH_POST = userError('NOT_FOUND', 'id', 'There is no published post with this id.');

/** Members' reports, and the moderators' queue of them. Reports of posts are kept here too, so that it is one queue. */
export class Reporting {
  readonly #db: Db;
  readonly #isPublished: IsPublished;

  constructor(db: Db, isPublished: IsPublished) {
    this.#db = db;
    this.#isPublished = isPublished;
  }

  async reportPost(viewer: Viewer | null, postId: string, reason: string): Promise<ReportResult> {
    const reporter = requireViewer(viewer);
    const checked = checkInput(reportRules, { reason });
    if ('userErrors' in checked) return checked;
    if (!(await this.#isPublished(postId))) return NO_SUCH_POST;

    return this.#db.transaction().execute(async (tx) => {
      await lockViewer(tx, reporter);
      if (!(await lockUnlessDeleted(tx, postId, 'shared'))) return NO_SUCH_POST;
      return open(tx, reporter, { postId, ...checked.valid });
    });
  }

  async reportComment(viewer: Viewer | null, commentId: string, reason: string): Promise<ReportResult> {
    const reporter = requireViewer(viewer);
    const checked = checkInput(reportRules, { reason });
    if ('userErrors' in checked) return checked;

    return this.#db.transaction().execute(async (tx) => {
      await lockViewer(tx, reporter);
      const postId = (await findShown(tx, commentId))?.postId;
      // The comment is read again under its post's lock, which a delete of it would hold.
      const isThere = postId && (await lockUnlessDeleted(tx, postId, 'shared')) && (await findShown(tx, commentId));
      return isThere ? open(tx, reporter, { postId, commentId, ...checked.valid }) : NO_SUCH_COMMENT;
    });
  }

  queue(viewer: Viewer | null, status: ReportStatus | null, page: PageArgs): ReportConnectionModel {
    if (!isModerator(requireViewer(viewer))) throw forbidden('Only a moderator may read reports.');
    return new Pager(this.#db).connection(reportListing(this.#db, status ?? 'OPEN'), page);
  }

  async resolve(viewer: Viewer | null, id: string, note: string | null | undefined): Promise<ReportResult> {
    const moderator = requireViewer(viewer);
    if (!isModerator(moderator)) return userError('FORBIDDEN', null, 'Only a moderator may resolve a report.');
    const checked = checkInput(resolveRules, { note });
    if ('userErrors' in checked) return checked;

    return this.#db.transaction().execute(async (tx) => {
      await lockViewer(tx, moderator);
      const report = reportIds.matches(id) ? await lockReport(tx, id) : undefined;
      if (!report) return userError('NOT_FOUND', 'id', 'There is no report with this id.');
      if (report.resolvedAt) return { report, userErrors: [] };
      return { report: await resolveReport(tx, id, moderator.id, checked.valid.note ?? null), userErrors: [] };
    });
  }
}

async function open(
  tx: Db,
  reporter: Viewer,
  fields: { postId: string; commentId?: string; reason: string },
): Promise<ReportResult> {
  return {
    report: await openReport(tx, { ...fields, id: reportIds.create(), reporterId: reporter.id }),
    userErrors: [],
  };
}
