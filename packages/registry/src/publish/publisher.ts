import {
  describeAction,
  type Bearer,
  type CheckResult,
  type Proposal,
  type ProposedSubgraph,
  type RolledBack,
  type Version,
} from '@braid/registry-client';
import type { ComposedCheck } from '../checks/check-graph.js';
import { advanceContracts } from '../contracts/contracts.js';
import { RequestError } from '../input/request-error.js';
import { servedContracts } from '../store/contracts.js';
import { changedSinceAnnounced, saveAnnouncements } from '../store/schemas.js';
import type { Db, VersionRow } from '../store/tables.js';
import { appendVersion, findVersion, graphOf, latestVersion, toVersion, type NewVersion } from '../store/versions.js';
import type { CheckHistory } from './check-history.js';
import {
  checkProposal,
  contractProblems,
  judgeContracts,
  requireOwnSubgraphs,
  unchangedResult,
  type CheckDependencies,
  type CheckedContracts,
} from './check-proposal.js';
import type { LocalUrls } from './local-urls.js';

interface Dependencies extends CheckDependencies {
  readonly localUrls: LocalUrls;
  readonly checks: CheckHistory;
}

type TransactionStep = (tx: Db) => Promise<void>;

const NOT_YET_DEPLOYED = 'undeployed:';

/** Checks proposals, and creates versions by publishing, announcing or rolling back. */
export class Publisher {
  #queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly deps: Dependencies) {}

  async check(bearer: Bearer, given: Proposal): Promise<CheckResult> {
    const proposal = this.#authorize(bearer, given);
    const base = await latestVersion(this.deps.db);
    const { result } = await checkProposal(this.deps, { bearer, proposal, base, placeholderUrl: NOT_YET_DEPLOYED });
    return await this.deps.checks.keep({ kind: 'check', bearer, proposal, base, result });
  }

  async publish(bearer: Bearer, given: Proposal): Promise<CheckResult> {
    const proposal = this.#authorize(bearer, given);
    return await this.#retryOnLatest((base) => this.#publishOn(base, bearer, proposal));
  }

  /**
   * Publishes the schemas that subgraphs have started with, unless they started with the same ones last time: a restart
   * must not undo what was published or rolled back since. It is forced, as the old schema is no longer being served.
   */
  async announce(bearer: Bearer, running: readonly ProposedSubgraph[]): Promise<CheckResult> {
    const { db } = this.deps;
    const authorized = this.#authorize(bearer, { subgraphs: running }).subgraphs;
    return await this.#retryOnLatest(async (base) => {
      const changed = await changedSinceAnnounced(db, authorized);
      if (changed.length === 0) return unchangedResult(base);

      // A subgraph that an admin has routed elsewhere stays there.
      const urlOf = (name: string) => base?.members.find((member) => member.name === name)?.url;
      const subgraphs = changed.map((subgraph) => ({ ...subgraph, url: urlOf(subgraph.name) ?? subgraph.url }));
      const result = await this.#publishOn(base, bearer, { subgraphs, force: true }, (tx) =>
        saveAnnouncements(tx, changed),
      );
      if (result?.verdict === 'unchanged') await saveAnnouncements(db, changed);
      return result;
    });
  }

  /** Creates a version with an earlier one's subgraphs. Usage is reported, but never blocks a rollback. */
  rollback({ name: author }: Bearer, to: number | undefined): Promise<RolledBack> {
    const { db, checkWorker, usage } = this.deps;
    return this.#retryOnLatest(async (base) => {
      if (!base) throw new RequestError(409, 'Nothing is published yet, so there is nothing to roll back.');
      const target = await this.#rollbackTarget(base, to);
      const graph = await graphOf(db, target);
      const [before, served] = [await graphOf(db, base), await servedContracts(db)];
      // A stored graph is not composed again, so it has no problems.
      const checked = (await checkWorker.run({ before, after: graph, contracts: served })) as ComposedCheck;
      const contracts = await judgeContracts(checked.contracts, usage);
      const problems = contractProblems(contracts).map(({ message }) => message);
      if (problems.length > 0) {
        const advice = `A contract does not compose on version ${target.number}. Change its tags or remove it first.`;
        throw new RequestError(409, [advice, ...problems].join('\n'));
      }

      const changes = await usage.addTo(checked.changes);
      const action = { kind: 'rollback', to: target.number } as const;
      const next = { parent: target.parent, graph, action, changes, author };
      const version = await this.#append(base, next, { before: served, after: checked.contracts });
      return version && { ...version, contracts };
    });
  }

  async #rollbackTarget(base: VersionRow, to: number | undefined): Promise<VersionRow> {
    const number = to ?? base.parent;
    if (number === null) throw new RequestError(409, 'There is no earlier publish to return to. Name a version.');
    if (number === base.number)
      throw new RequestError(409, `Version ${number} is the current one. Name an earlier one.`);
    const target = await findVersion(this.deps.db, number);
    if (!target) throw new RequestError(404, `There is no version ${number}. The latest is ${base.number}.`);
    return target;
  }

  #authorize(bearer: Bearer, proposal: Proposal): Proposal & { subgraphs: ProposedSubgraph[] } {
    requireOwnSubgraphs(bearer, proposal);
    const stored = (each: ProposedSubgraph) => ({
      ...each,
      url: each.url && this.deps.localUrls.toStored(each.url),
    });
    return { ...proposal, subgraphs: (proposal.subgraphs ?? []).map(stored) };
  }

  async #publishOn(
    base: VersionRow | undefined,
    bearer: Bearer,
    proposal: Proposal,
    inTransaction?: TransactionStep,
  ): Promise<CheckResult | undefined> {
    const { result, passed } = await checkProposal(this.deps, { bearer, proposal, base });
    const keep = (final: CheckResult) =>
      this.deps.checks.keep({ kind: 'publish', bearer, proposal, base, result: final });
    // Deployments publish the same schemas again and again, which would crowd out the checks that matter.
    if (!passed) return result.verdict === 'unchanged' ? result : await keep(result);
    const next = { ...passed, parent: base?.number ?? null, changes: result.changes, author: bearer.name };
    const version = await this.#append(base, next, passed.contracts, inTransaction);
    return version && (await keep({ ...result, verdict: 'published', version: version.number }));
  }

  async #append(
    base: VersionRow | undefined,
    next: NewVersion,
    contracts: CheckedContracts,
    inTransaction?: TransactionStep,
  ): Promise<Version | undefined> {
    const row = await appendVersion(this.deps.db, base, next, async (tx, number) => {
      await inTransaction?.(tx);
      return await advanceContracts(tx, contracts.before, contracts.after, number);
    });
    if (row) this.deps.logger.info({ version: row.number, author: row.author }, describeAction(row.action));
    return row && toVersion(row);
  }

  /**
   * Runs `attempt` on the latest version. If another replica adds a version first, or a contract changes, `attempt`
   * returns undefined and runs again. Composition is too slow to hold a database lock instead.
   */
  #retryOnLatest<Result>(attempt: (base: VersionRow | undefined) => Promise<Result | undefined>): Promise<Result> {
    const outcome = this.#queue.then(async () => {
      for (;;) {
        const result = await attempt(await latestVersion(this.deps.db));
        if (result) return result;
      }
    });
    this.#queue = outcome.catch(() => {});
    return outcome;
  }
}
