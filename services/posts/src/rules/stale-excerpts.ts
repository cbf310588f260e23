import { startWorker, type Worker } from '@braid/events';
import type { Logger } from '@braid/runtime';
import { lockStaleExcerpts, replaceExcerpts } from '../store/posts.js';
import type { Db } from '../store/tables.js';
import { excerptOf } from './excerpt.js';

const POSTS_PER_STEP = 50;
const ONE_DAY_MS = 24 * 60 * 60 * 1_000;

/**
 * Rewrites the excerpts that release 0.1.0 stored with their markup, in short transactions. Readers make such an excerpt
 * from the body meanwhile, so nothing that they see changes, and there is no hurry.
 */
export function startRewritingExcerpts(db: Db, logger: Logger): Worker {
  const round = () =>
    db.transaction().execute(async (tx) => {
      const stale = await lockStaleExcerpts(tx, POSTS_PER_STEP);
      const fresh = stale.map(({ id, body }) => ({ id, excerpt: excerptOf(body) }));
      if (fresh.length > 0) await replaceExcerpts(tx, fresh);
      return fresh.length === POSTS_PER_STEP;
    });
  return startWorker({ task: 'rewrite excerpts', logger, pollMs: ONE_DAY_MS, round });
}
