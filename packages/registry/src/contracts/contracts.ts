import { tagFilterProblem } from '@braid/composition';
import type { Bearer, Contract, ContractDefinition, SavedContract } from '@braid/registry-client';
import { ConfigError, type Logger } from '@braid/runtime';
import type { ComposedCheck } from '../checks/check-graph.js';
import type { CheckWorker } from '../checks/check-worker.js';
import type { ContractOutcome, ContractToCheck } from '../checks/contract-changes.js';
import { filterOf, type ContractGraph } from '../graph/contract.js';
import { RequestError } from '../input/request-error.js';
import * as store from '../store/contracts.js';
import { takeLock, withLock } from '../store/locks.js';
import type { Db, VersionRow } from '../store/tables.js';
import { graphOf, latestVersion } from '../store/versions.js';
import type { UsageLog } from '../usage/usage-log.js';

interface Dependencies {
  readonly db: Db;
  readonly checkWorker: CheckWorker;
  readonly usage: UsageLog;
  readonly logger: Logger;
}

/** Every check filters the graph once for each contract. */
const MAX_CONTRACTS = 50;

/** Keeps the named contracts, and the graph that each one serves. */
export class Contracts {
  #catchingUp: Promise<void> | undefined;

  constructor(private readonly deps: Dependencies) {}

  async list(): Promise<Contract[]> {
    await this.#catchUp();
    return await store.listContracts(this.deps.db);
  }

  /** The hash of a contract's supergraph, which is cheap enough to read for each poll. */
  async hashOf(name: string): Promise<string> {
    const state = await store.contractState(this.deps.db, name);
    if (!state) throw noSuchContract(name);
    return state.isBehind ? (await this.graphOf(name)).hash : state.hash;
  }

  async graphOf(name: string): Promise<ContractGraph & { hash: string }> {
    await this.#catchUp();
    const graph = await store.contractGraph(this.deps.db, name);
    if (!graph) throw noSuchContract(name);
    return graph;
  }

  /** Creates a contract or changes its tags. If a replica changes a version or a contract meanwhile, it starts over. */
  async save({ name: author }: Bearer, contract: ContractDefinition, force: boolean): Promise<SavedContract> {
    const { db, usage, logger } = this.deps;
    const { name } = contract;
    const problem = tagFilterProblem(filterOf(contract));
    if (problem) throw new ConfigError(problem);

    for (;;) {
      const base = await latestVersion(db);
      if (!base) throw new RequestError(409, 'Nothing is published yet. Publish the subgraphs before a contract.');
      const all = await store.servedContracts(db);
      const current = all.find((each) => each.name === name);
      const nothing = { name, changes: [], problems: [], warnings: [] };
      if (current && isSame([current], [contract])) return { ...nothing, verdict: 'unchanged' };
      if (!current && all.length >= MAX_CONTRACTS) {
        throw new RequestError(409, `There are already ${MAX_CONTRACTS} contracts. Remove one first.`);
      }

      const outcome = (await this.#filter(base, [{ ...contract, api: current?.api }]))[0]!;
      if ('problems' in outcome) return { ...nothing, ...outcome, verdict: 'invalid' };
      const result = { ...nothing, changes: await usage.addTo(outcome.changes, name), warnings: outcome.warnings };
      if (!force && result.changes.some((change) => change.usage)) return { ...result, verdict: 'breaking' };

      const isSaved = await withLock(db, 'contracts', async (tx) => {
        if ((await latestVersion(tx))?.number !== base.number) return false;
        if (!isSame(await store.listContracts(tx), all)) return false;
        await store.saveContract(tx, contract, outcome.graph, base.number);
        return true;
      });
      if (!isSaved) continue;
      logger.info({ contract: name, ...filterOf(contract), author }, 'saved a contract');
      return { ...result, verdict: 'published' };
    }
  }

  async remove({ name: author }: Bearer, name: string): Promise<Contract> {
    const removed = await withLock(this.deps.db, 'contracts', (tx) => store.deleteContract(tx, name));
    if (!removed) throw noSuchContract(name);
    this.deps.logger.info({ contract: name, author }, 'removed a contract');
    return removed;
  }

  /** During a rolling deploy, a replica of an older release publishes versions and leaves the contracts behind. */
  #catchUp(): Promise<void> {
    return (this.#catchingUp ??= this.#filterLatest().finally(() => (this.#catchingUp = undefined)));
  }

  async #filterLatest(): Promise<void> {
    const { db, logger } = this.deps;
    const latest = await latestVersion(db);
    const behind = latest ? await store.contractsBehind(db, latest.number) : [];
    if (!latest || behind.length === 0) return;

    const outcomes = await this.#filter(latest, behind);
    // A contract that was given other tags meanwhile is no longer behind, so it is left alone.
    await withLock(db, 'contracts', async (tx) => {
      for (const outcome of outcomes) await store.advanceContract(tx, outcome.name, outcome, latest.number);
    });
    for (const { name } of outcomes.filter((outcome) => 'problems' in outcome)) {
      logger.error({ contract: name, version: latest.number }, 'a contract does not compose; keeping its last graph');
    }
  }

  async #filter(version: VersionRow, contracts: readonly ContractToCheck[]): Promise<readonly ContractOutcome[]> {
    const { db, checkWorker } = this.deps;
    // A stored graph is not composed again, so it has no problems.
    const checked = await checkWorker.run({ before: undefined, after: await graphOf(db, version), contracts });
    return (checked as ComposedCheck).contracts;
  }
}

/**
 * Moves the contracts to a new version, in the transaction that adds it. Returns false if they are no longer the ones
 * that it was checked against.
 */
export async function advanceContracts(
  tx: Db,
  checked: readonly ContractDefinition[],
  outcomes: readonly ContractOutcome[],
  version: number,
): Promise<boolean> {
  await takeLock(tx, 'contracts');
  if (!isSame(await store.listContracts(tx), checked)) return false;
  for (const outcome of outcomes) await store.advanceContract(tx, outcome.name, outcome, version);
  return true;
}

function isSame(a: readonly ContractDefinition[], b: readonly ContractDefinition[]): boolean {
  const textOf = (all: readonly ContractDefinition[]) => JSON.stringify(all.map((each) => [each.name, filterOf(each)]));
  return textOf(a) === textOf(b);
}

export function noSuchContract(name: string): RequestError {
  return new RequestError(404, `There is no contract "${name}". "braid contract list" shows the names.`);
}
