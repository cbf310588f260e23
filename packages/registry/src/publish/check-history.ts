import type { Bearer, CheckDetail, CheckResult, CheckSummary, Proposal, Severity } from '@braid/registry-client';
import type { Logger } from '@braid/runtime';
import { RequestError } from '../input/request-error.js';
import { addCheck, findCheck, listChecks } from '../store/checks.js';
import { digest, readSchema } from '../store/schemas.js';
import type { Db, KeptSchema, VersionRow } from '../store/tables.js';

export const MAX_CHECKS = 1_000;
const MAX_ITEMS = 300;
const MAX_SCHEMAS_LENGTH = 1_000_000;

export interface FinishedCheck {
  readonly kind: CheckSummary['kind'];
  readonly bearer: Bearer;
  readonly proposal: Proposal;
  readonly base: VersionRow | undefined;
  readonly result: CheckResult;
}

/** The latest checks and publishes, with their results. */
export class CheckHistory {
  constructor(
    private readonly db: Db,
    private readonly logger: Logger,
  ) {}

  /** Returns the result with its id. A publish has already happened by now, so failing to keep it is only logged. */
  async keep({ kind, bearer, proposal, base, result }: FinishedCheck): Promise<CheckResult> {
    const summary = {
      kind,
      token: bearer.name,
      ...proposal.context,
      verdict: result.verdict,
      baseVersion: base?.number ?? null,
      subgraphs: (proposal.subgraphs ?? []).map(({ name }) => name),
      removed: proposal.remove ?? [],
      counts: countsOf(result),
    };
    try {
      const kept = { summary, result: shortened(result), schemas: schemasOf(proposal, base) };
      return { ...result, id: await addCheck(this.db, kept, MAX_CHECKS) };
    } catch (error) {
      this.logger.warn({ reason: (error as Error).message }, 'cannot keep a check');
      return result;
    }
  }

  list(limit: number, before: number | undefined): Promise<CheckSummary[]> {
    return listChecks(this.db, limit, before);
  }

  async detail(id: number): Promise<CheckDetail> {
    const check = await findCheck(this.db, id);
    if (!check) throw new RequestError(404, `There is no check ${id}. Only the latest ${MAX_CHECKS} are kept.`);
    const schemas = check.schemas.map(async ({ subgraph, beforeHash, after }) => ({
      subgraph,
      before: beforeHash === null ? null : await readSchema(this.db, beforeHash),
      after,
    }));
    return { ...check.summary, result: { ...check.result, id }, schemas: await Promise.all(schemas) };
  }
}

function countsOf({ changes, plans, contracts = [], problems }: CheckResult): CheckSummary['counts'] {
  const all = [...changes, ...(plans?.findings ?? []), ...contracts.flatMap((contract) => contract.changes)];
  const count = (severity: Severity) => all.filter((each) => each.severity === severity).length;
  return { breaking: count('breaking'), dangerous: count('dangerous'), safe: count('safe'), problems: problems.length };
}

function schemasOf({ subgraphs = [], remove = [] }: Proposal, base: VersionRow | undefined): KeptSchema[] {
  const hashOf = (name: string) => base?.members.find((member) => member.name === name)?.hash ?? null;
  const changed = subgraphs.filter(({ name, sdl }) => hashOf(name) !== digest(sdl));
  if (changed.reduce((sum, { sdl }) => sum + sdl.length, 0) > MAX_SCHEMAS_LENGTH) return [];
  return [
    ...changed.map(({ name, sdl }) => ({ subgraph: name, beforeHash: hashOf(name), after: sdl })),
    ...remove.map((name) => ({ subgraph: name, beforeHash: hashOf(name), after: null })),
  ];
}

/** Cuts each list to a length that is worth keeping, and says so. The changes that break operations stay. */
function shortened(result: CheckResult): CheckResult {
  let dropped = 0;
  function cut<Item>(items: readonly Item[]): readonly Item[] {
    if (items.length <= MAX_ITEMS) return items;
    dropped += items.length - MAX_ITEMS;
    const isInUse = (item: Item) => Number('usage' in Object(item));
    return items.toSorted((a, b) => isInUse(b) - isInUse(a)).slice(0, MAX_ITEMS);
  }
  const kept = {
    ...result,
    changes: cut(result.changes),
    problems: cut(result.problems),
    needsAdmin: cut(result.needsAdmin),
    warnings: cut(result.warnings),
    contracts: result.contracts?.map(({ name, changes, problems }) => ({
      name,
      changes: cut(changes),
      problems: cut(problems),
    })),
  };
  if (dropped === 0) return kept;
  return { ...kept, warnings: [`This check is long, so ${dropped} of its lines were not kept.`, ...kept.warnings] };
}
