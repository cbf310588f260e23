import type {
  Action,
  Bearer,
  CheckResult,
  ComparePlans,
  ContractCheck,
  Problem,
  Proposal,
} from '@braid/registry-client';
import type { Logger } from '@braid/runtime';
import type { CheckWorker } from '../checks/check-worker.js';
import type { ContractOutcome } from '../checks/contract-changes.js';
import type { Graph } from '../graph/graph.js';
import { RequestError } from '../input/request-error.js';
import { checkPlans, readWorkload, type Workload } from '../insights/plan-check.js';
import { servedContracts, type ServedContract } from '../store/contracts.js';
import type { Db, VersionRow } from '../store/tables.js';
import { graphOf } from '../store/versions.js';
import type { UsageLog } from '../usage/usage-log.js';
import { applyProposal } from './apply-proposal.js';

export interface CheckDependencies {
  readonly db: Db;
  readonly checkWorker: CheckWorker;
  readonly usage: UsageLog;
  readonly comparePlans: ComparePlans | undefined;
  readonly logger: Logger;
  now(): Date;
}

export interface ProposalCheckInput {
  readonly bearer: Bearer;
  readonly proposal: Proposal;
  /** The version that the proposal is applied to. */
  readonly base: VersionRow | undefined;
  readonly placeholderUrl?: string;
}

/** The contracts as they were during a check, and what the change makes of each. */
export interface CheckedContracts {
  readonly before: readonly ServedContract[];
  readonly after: readonly ContractOutcome[];
}

export interface ProposalCheck {
  readonly result: CheckResult;
  /** What to store, if the proposal passed and changes something. */
  readonly passed?: { readonly graph: Graph; readonly action: Action; readonly contracts: CheckedContracts };
}

/** The check that both `braid check` and `braid publish` run. */
export async function checkProposal(deps: CheckDependencies, input: ProposalCheckInput): Promise<ProposalCheck> {
  const { db, checkWorker, usage } = deps;
  const { bearer, proposal, base, placeholderUrl } = input;
  const before = base && (await graphOf(db, base));
  const { subgraphs, action } = applyProposal(before?.subgraphs ?? [], proposal, placeholderUrl);
  if (!action) return { result: unchangedResult(base) };

  const team = bearer.role === 'team' ? bearer.subgraph : undefined;
  const served = await servedContracts(db);
  const [checked, workload] = await Promise.all([
    checkWorker.run({ before, after: subgraphs, team, contracts: served }),
    readWorkload(db, deps.now()),
  ]);
  if ('problems' in checked) return { result: { ...unchangedResult(base), ...checked, verdict: 'invalid' } };

  const { graph, ownershipViolations: needsAdmin } = checked;
  const { plans, warning } = before ? await plansOf(deps, workload, before, graph, proposal) : {};
  const contracts = await judgeContracts(checked.contracts, usage);
  const result: CheckResult = {
    ...unchangedResult(base),
    changes: await usage.addTo(checked.changes),
    problems: contractProblems(contracts),
    needsAdmin,
    warnings: [...checked.warnings, ...contractWarnings(checked.contracts), ...(warning ? [warning] : [])],
    plans,
    contracts,
  };
  if (result.problems.length > 0) return { result: { ...result, verdict: 'invalid' } };
  if (needsAdmin.length > 0) return { result: { ...result, verdict: 'needs-admin' } };
  if (!proposal.force && breaksOperations(result)) return { result: { ...result, verdict: 'breaking' } };
  const passed = { graph, action, contracts: { before: served, after: checked.contracts } };
  return { result: { ...result, verdict: 'passed' }, passed };
}

async function plansOf(
  { comparePlans, logger }: CheckDependencies,
  workload: Workload,
  before: Graph,
  after: Graph,
  { force }: Proposal,
): Promise<Pick<CheckResult, 'plans'> & { warning?: string }> {
  if (!comparePlans) {
    if (workload.operations.every(({ text }) => text === null)) return {};
    return { warning: 'No plans were compared, as this registry has no planner. Run it with "braid registry".' };
  }
  try {
    return { plans: await checkPlans(comparePlans, workload, { before: before.supergraph, after: after.supergraph }) };
  } catch (error) {
    logger.error({ err: error }, 'cannot compare plans');
    const failure = 'The plans of the operations in use could not be compared.';
    // No finding could have stopped a forced publish, so neither does their absence.
    if (force) return { warning: `${failure} The registry's log has the cause.` };
    throw new RequestError(503, `${failure} The registry's log has the cause. Try again, or publish with --force.`);
  }
}

function breaksOperations({ changes, plans, contracts = [] }: CheckResult): boolean {
  if (plans?.findings.some(({ severity }) => severity === 'breaking')) return true;
  return [...changes, ...contracts.flatMap((contract) => contract.changes)].some((change) => change.usage);
}

/** A change to a contract's API breaks only the operations that came through that contract. */
export async function judgeContracts(outcomes: readonly ContractOutcome[], usage: UsageLog): Promise<ContractCheck[]> {
  const checks: ContractCheck[] = [];
  for (const outcome of outcomes) {
    const { name } = outcome;
    if ('problems' in outcome) checks.push({ name, changes: [], problems: outcome.problems });
    else checks.push({ name, changes: await usage.addTo(outcome.changes, name), problems: [] });
  }
  return checks;
}

export function contractProblems(contracts: readonly ContractCheck[]): Problem[] {
  return contracts.flatMap(({ name, problems }) =>
    problems.map((problem) => ({ ...problem, message: inContract(name, problem.message) })),
  );
}

function contractWarnings(outcomes: readonly ContractOutcome[]): string[] {
  return outcomes.flatMap((each) =>
    'warnings' in each ? each.warnings.map((text) => inContract(each.name, text)) : [],
  );
}

function inContract(name: string, message: string): string {
  return `In the contract "${name}": ${message}`;
}

export function requireOwnSubgraphs(bearer: Bearer, { subgraphs = [], remove = [] }: Proposal): void {
  if (bearer.role !== 'team') return;
  if (remove.length > 0) throw new RequestError(403, 'Removing a subgraph needs the admin token.');
  const other = subgraphs.find(({ name }) => name !== bearer.subgraph);
  if (other) {
    throw new RequestError(403, `This token is for the subgraph "${bearer.subgraph}". Use one for "${other.name}".`);
  }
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
