import type { Action, Bearer, Change, Proposal, Report } from '@braid/registry-client';
import type { FoundChange } from '../assess/api-changes.js';
import type { Assessor } from '../assess/assessor.js';
import type { Graph } from '../graph/graph.js';
import { Rejection } from '../rejection.js';
import type { Db, VersionRow } from '../store/tables.js';
import { graphOf } from '../store/versions.js';
import type { UsageLog } from '../usage/usage-log.js';
import { applyProposal } from './apply-proposal.js';

export interface Reviewers {
  readonly db: Db;
  readonly assessor: Assessor;
  readonly usage: UsageLog;
}

export interface Submission {
  readonly bearer: Bearer;
  readonly proposal: Proposal;
  /** The version that the proposal is applied to. */
  readonly base: VersionRow | undefined;
  readonly urlOfNew?: string;
}

export interface Review {
  readonly report: Report;
  /** What to store, if the proposal passed and changes something. */
  readonly passed?: { readonly graph: Graph; readonly action: Action };
}

/** The one check behind both `check` and `publish`. */
export async function review({ db, assessor, usage }: Reviewers, submission: Submission): Promise<Review> {
  const { bearer, proposal, base, urlOfNew } = submission;
  const before = base && (await graphOf(db, base));
  const { subgraphs, action } = applyProposal(before?.subgraphs ?? [], proposal, urlOfNew);
  if (!action) return { report: blankReport(base) };

  const team = bearer.role === 'team' ? bearer.subgraph : undefined;
  const assessment = await assessor.assess({ before, after: subgraphs, team });
  if ('problems' in assessment) return { report: { ...blankReport(base), ...assessment, verdict: 'invalid' } };

  const { graph, trespasses: needsAdmin, warnings } = assessment;
  const changes = await withUsage(assessment.changes, usage);
  const report = { ...blankReport(base), changes, needsAdmin, warnings };
  if (needsAdmin.length > 0) return { report: { ...report, verdict: 'needs-admin' } };
  if (!proposal.force && changes.some((change) => change.usage)) return { report: { ...report, verdict: 'breaking' } };
  return { report: { ...report, verdict: 'passed' }, passed: { graph, action } };
}

export function requireOwnSubgraphs(bearer: Bearer, { subgraphs = [], remove = [] }: Proposal): void {
  if (bearer.role !== 'team') return;
  if (remove.length > 0) throw new Rejection(403, 'Removing a subgraph needs the admin token.');
  const other = subgraphs.find(({ name }) => name !== bearer.subgraph);
  if (other) {
    throw new Rejection(403, `This token is for the subgraph "${bearer.subgraph}". Use one for "${other.name}".`);
  }
}

export async function withUsage(found: readonly FoundChange[], log: UsageLog): Promise<Change[]> {
  const changes: Change[] = [];
  for (const { breaks, ...change } of found) {
    const usage = breaks && (await log.of(breaks));
    changes.push(usage?.requests ? { ...change, usage } : change);
  }
  return changes;
}

export function blankReport(base: VersionRow | undefined): Report {
  return {
    verdict: 'unchanged',
    version: base?.number ?? null,
    changes: [],
    problems: [],
    needsAdmin: [],
    warnings: [],
  };
}
