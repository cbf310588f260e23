import { RANGES, type ErrorCount, type Range } from '@braid/registry-client';
import type { Report, ReportEntry } from '../input/usage-report.js';
import type { Db } from '../store/tables.js';
import {
  NONE_ADMITTED,
  readTraffic,
  WHOLE_GRAPH,
  writeTraffic,
  type Scope,
  type Tally,
  type TrafficRow,
} from '../store/traffic.js';
import { operationId } from './known-operations.js';
import { startOf } from './ranges.js';
import { addCounters, addTally, emptyTally, type NameLimits } from './tally.js';

/** For one subject in one step. Clients choose their own names, and subgraphs their error codes. */
export const NAME_LIMITS: Record<Scope, NameLimits> = {
  graph: { clients: 0, codes: 100, subgraphs: 500 },
  subgraph: { clients: 0, codes: 50, subgraphs: 1 },
  operation: { clients: 30, codes: 20, subgraphs: 50 },
};

type Tallies = Map<string, Tally>;

/** Adds reports to the current step of each range. Only the `admitted` operations get rows of their own. */
export async function rollUp(
  tx: Db,
  reports: readonly Report[],
  admitted: ReadonlySet<string>,
  now: Date,
): Promise<void> {
  const added = talliesOf(reports, admitted);
  if (added.graph.size === 0) return;

  async function addedToStored(range: Range, scope: Scope, tallies: Tallies): Promise<TrafficRow[]> {
    const start = startOf(range, scope, now);
    const rows = await readTraffic(tx, range, scope, [start], [...tallies.keys()]);
    const stored = new Map(rows.map(({ subject, tally }) => [subject, tally]));
    return [...tallies].map(([subject, tally]) => {
      const sum = addTally(stored.get(subject) ?? emptyTally(), tally, NAME_LIMITS[scope]);
      return { range, scope, start, subject, tally: sum };
    });
  }

  const rows: TrafficRow[][] = [];
  for (const range of RANGES) {
    const graph = await addedToStored(range, 'graph', added.graph);
    // A subgraph gets a row only if the graph's row has room for its name, which bounds their number.
    const subgraphs = new Map([...added.subgraph].filter(([name]) => graph[0]!.tally.subgraphs.has(name)));
    rows.push(graph, await addedToStored(range, 'subgraph', subgraphs));
    rows.push(await addedToStored(range, 'operation', added.operation));
  }
  await writeTraffic(tx, rows.flat());
}

function talliesOf(reports: readonly Report[], admitted: ReadonlySet<string>): Record<Scope, Tallies> {
  const tallies: Record<Scope, Tallies> = { graph: new Map(), subgraph: new Map(), operation: new Map() };
  const add = (scope: Scope, subject: string, tally: Tally) =>
    tallies[scope].set(subject, addTally(tallies[scope].get(subject) ?? emptyTally(), tally));

  for (const report of reports) {
    for (const entry of report.operations) {
      const [id, tally] = [operationId(report, entry), tallyOf(entry)];
      if (admitted.has(id)) add('operation', id, tally);
      add('graph', WHOLE_GRAPH, { ...tally, clients: new Map() });
      for (const { name, fetches, errors, durationMs, errorCodes, latency } of entry.outcomes?.subgraphs ?? []) {
        const own: Tally = { ...emptyTally(), requests: fetches, errors, latency, codes: codesOf(errorCodes) };
        own.subgraphs.set(name, [fetches, errors, durationMs]);
        add('subgraph', name, own);
      }
    }
  }
  return tallies;
}

function tallyOf({ count, client, coordinates, cost, outcomes }: ReportEntry): Tally {
  const { errors = 0, latency = [], errorCodes = [], subgraphs = [] } = outcomes ?? {};
  const unmeasured = outcomes ? 0 : count;
  const tally: Tally = {
    requests: count,
    unmeasured,
    errors,
    latency,
    // Release 0.1.0 reports no cost and no outcomes, and only the requests that it admitted.
    cost: cost ?? (outcomes && coordinates.length === 0 ? NONE_ADMITTED : 0),
    clients: new Map([[JSON.stringify([client.name, client.version]), [count, unmeasured, errors]]]),
    codes: codesOf(errorCodes),
    subgraphs: new Map(),
  };
  for (const each of subgraphs) addCounters(tally.subgraphs, each.name, [each.fetches, each.errors, each.durationMs]);
  return tally;
}

function codesOf(errorCodes: readonly ErrorCount[]): Tally['codes'] {
  const codes: Tally['codes'] = new Map();
  for (const { code, count } of errorCodes) addCounters(codes, code, [count]);
  return codes;
}
