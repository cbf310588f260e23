import type { Action, Bearer, Change, CheckResult, Proposal } from '@braid/registry-client';
import type { DetectedChange } from '../checks/api-changes.js';
import type { CheckWorker } from '../checks/check-worker.js';
import type { Graph } from '../graph/graph.js';
import { RequestError } from '../input/request-error.js';
import type { Db, VersionRow } from '../store/tables.js';
import { graphOf } from '../store/versions.js';
import type { UsageLog } from '../usage/usage-log.js';
import { applyProposal } from './apply-proposal.js';

export interface CheckDependencies {
  readonly db: Db;
  readonly checkWorker: CheckWorker;
  readonly usage: UsageLog;
}

export interface ProposalCheckInput {
  readonly bearer: Bearer;
  readonly proposal: Proposal;
  /** The version that the proposal is applied to. */
  readonly base: VersionRow | undefined;
  readonly placeholderUrl?: string;
}

export interface ProposalCheck {
  readonly result: CheckResult;
  /** What to store, if the proposal passed and changes something. */
  readonly passed?: { readonly graph: Graph; readonly action: Action };
}

/** The check that both `braid check` and `braid publish` run. */
export async function checkProposal(
  { db, checkWorker, usage }: CheckDependencies,
  input: ProposalCheckInput,
): Promise<ProposalCheck> {
  const { bearer, proposal, base, placeholderUrl } = input;
  const before = base && (await graphOf(db, base));
  const { subgraphs, action } = applyProposal(before?.subgraphs ?? [], proposal, placeholderUrl);
  if (!action) return { result: unchangedResult(base) };

  const team = bearer.role === 'team' ? bearer.subgraph : undefined;
  const checked = await checkWorker.run({ before, after: subgraphs, team });
  if ('problems' in checked) return { result: { ...unchangedResult(base), ...checked, verdict: 'invalid' } };

  const { graph, ownershipViolations: needsAdmin, warnings } = checked;
  const changes = await withUsage(checked.changes, usage);
  const result = { ...unchangedResult(base), changes, needsAdmin, warnings };
  if (needsAdmin.length > 0) return { result: { ...result, verdict: 'needs-admin' } };
  if (!proposal.force && changes.some((change) => change.usage)) return { result: { ...result, verdict: 'breaking' } };
  return { result: { ...result, verdict: 'passed' }, passed: { graph, action } };
}

export function requireOwnSubgraphs(bearer: Bearer, { subgraphs = [], remove = [] }: Proposal): void {
  if (bearer.role !== 'team') return;
  if (remove.length > 0) throw new RequestError(403, 'Removing a subgraph needs the admin token.');
  const other = subgraphs.find(({ name }) => name !== bearer.subgraph);
  if (other) {
    throw new RequestError(403, `This token is for the subgraph "${bearer.subgraph}". Use one for "${other.name}".`);
  }
}

export async function withUsage(found: readonly DetectedChange[], log: UsageLog): Promise<Change[]> {
  const changes: Change[] = [];
  for (const { breaks, ...change } of found) {
    const usage = breaks && (await log.of(breaks));
    changes.push(usage?.requests ? { ...change, usage } : change);
  }
  return changes;
}

export function unchangedResult(base: VersionRow | undefined): CheckResult {
  return {
    verdict: 'unchanged',
    version: base?.number ?? null,
    changes: [],
    problems: [],
    needsAdmin: [],
    warnings: [],
  };
}
