import type {
  ClientTraffic,
  GraphInsights,
  OperationInsights,
  OperationQuery,
  OperationTable,
  Range,
  SubgraphInsights,
  SubgraphShare,
  Timeline,
} from '@braid/registry-client';
import { RequestError } from '../input/request-error.js';
import { findOperation, listIdentities } from '../store/operations.js';
import type { Db } from '../store/tables.js';
import { OTHERS, readTraffic, usesOfSubgraph, WHOLE_GRAPH, type Scope, type Tally } from '../store/traffic.js';
import { versionsSince } from '../store/versions.js';
import { operationTable } from './operation-table.js';
import { MINUTE_MS, periodOf, stepOf, timeOf, windowOf } from './ranges.js';
import { addTally, emptyTally, toTraffic } from './tally.js';

const MAX_SUBGRAPH_OPERATIONS = 100;

/** Answers the console's questions about traffic, errors and latency. */
export class Insights {
  constructor(
    private readonly db: Db,
    private readonly now: () => Date,
  ) {}

  async graph(range: Range): Promise<GraphInsights> {
    const { timeline, sum } = await this.#timeline(range, 'graph', WHOLE_GRAPH, this.now());
    return { ...timeline, subgraphs: sharesOf(sum) };
  }

  operations(query: Required<OperationQuery>): Promise<OperationTable> {
    return operationTable(this.db, query, this.now());
  }

  async operation(id: string, range: Range): Promise<OperationInsights> {
    const record = await findOperation(this.db, id);
    if (!record) throw new RequestError(404, `There is no operation "${id}". An unused one is forgotten after a week.`);
    const { name, kind, contract, text } = record;
    const { timeline, sum } = await this.#timeline(range, 'operation', id, this.now());
    return { id, name, kind, contract, text, ...timeline, subgraphs: sharesOf(sum), clients: clientsOf(sum) };
  }

  async subgraph(name: string, range: Range): Promise<SubgraphInsights> {
    const now = this.now();
    // The whole is read after its parts, so that a report in between cannot make a share exceed 1.
    const uses = await usesOfSubgraph(this.db, windowOf(range, now), name);
    const { timeline, sum } = await this.#timeline(range, 'subgraph', name, now);
    const [, , allMs = 0] = sum.subgraphs.get(name) ?? [];

    uses.sort((a, b) => b.durationMs - a.durationMs || (a.id < b.id ? -1 : 1));
    const failing = uses.filter(({ errors }) => errors > 0).sort((a, b) => b.errors - a.errors);
    const ids = [uses, failing].flatMap((list) => list.slice(0, MAX_SUBGRAPH_OPERATIONS).map(({ id }) => id));
    const identities = new Map((await listIdentities(this.db, ids)).map((identity) => [identity.id, identity]));
    const operations = uses.flatMap((use) => {
      const identity = identities.get(use.id);
      return identity ? [{ ...identity, ...use, timeShare: shareOf(use.durationMs, allMs) }] : [];
    });
    return { name, ...timeline, operations, more: uses.length - operations.length };
  }

  async #timeline(range: Range, scope: Scope, subject: string, now: Date): Promise<{ timeline: Timeline; sum: Tally }> {
    const [{ from, to }, step, period] = [windowOf(range, now), stepOf(range, scope), periodOf(range, now)];
    const starts = Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, at) => from + at * step);
    const rows = await readTraffic(this.db, range, scope, starts, [subject]);
    const byStart = new Map(rows.map(({ start, tally }) => [start, tally]));
    const sum = rows.reduce((all, { tally }) => addTally(all, tally), emptyTally());

    const timeline: Timeline = {
      ...period,
      totals: toTraffic(sum),
      stepMs: step * MINUTE_MS,
      series: starts.map((start) => ({ at: timeOf(start), ...toTraffic(byStart.get(start) ?? emptyTally()) })),
      versions: await versionsSince(this.db, new Date(period.from)),
      errorCodes: largestFirst(sum.codes, 0).map(([code, [count]]) => ({ code: code === OTHERS ? null : code, count })),
    };
    return { timeline, sum };
  }
}

function sharesOf({ subgraphs }: Tally): SubgraphShare[] {
  const allMs = [...subgraphs.values()].reduce((sum, [, , durationMs]) => sum + durationMs, 0);
  return largestFirst(subgraphs, 2).map(([name, [fetches, errors, durationMs]]) => ({
    name: name === OTHERS ? null : name,
    fetches,
    errors,
    durationMs,
    timeShare: shareOf(durationMs, allMs),
  }));
}

function clientsOf({ clients }: Tally): ClientTraffic[] {
  return largestFirst(clients, 0).map(([key, [requests, unmeasured, errors]]) => {
    const [name = null, version = null] = key === OTHERS ? [] : (JSON.parse(key) as (string | null)[]);
    return { name, version, isOverflow: key === OTHERS, requests, unmeasured, errors };
  });
}

function largestFirst<Counters extends number[]>(
  breakdown: Map<string, Counters>,
  counter: number,
): [string, Counters][] {
  return [...breakdown].sort(([a, ofA], [b, ofB]) => ofB[counter]! - ofA[counter]! || (a < b ? -1 : 1));
}

function shareOf(part: number, whole: number): number {
  return whole > 0 ? Math.min(part / whole, 1) : 0;
}
